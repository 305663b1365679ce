package libm

import "math"

// RadiansPerDegree converts an angle.
const RadiansPerDegree = math.Pi / 180

// Each function is scaled by its value at a landmark, so that it is exact there, as PostgreSQL's are.
var (
	sin30, oneMinusCos60      = Sin(radians(30)), 1 - Cos(radians(60))
	asinHalf, acosHalf, atan1 = Asin(0.5), Acos(0.5), Atan(1)
	tan45                     = firstSin(45) / firstCos(45)
)

func radians(degrees float64) float64 { return degrees * RadiansPerDegree }

// firstSin and firstCos take an angle of the first quadrant.
func firstSin(x float64) float64 {
	if x <= 30 {
		return Sin(radians(x)) / sin30 / 2
	}
	return 1 - (1-Cos(radians(90-x)))/oneMinusCos60/2
}

func firstCos(x float64) float64 {
	if x <= 60 {
		return 1 - (1-Cos(radians(x)))/oneMinusCos60/2
	}
	return Sin(radians(90-x)) / sin30 / 2
}

// SinCosDegrees returns the sine and the cosine of an angle in degrees.
func SinCosDegrees(x float64) (sin, cos float64) {
	sin, cos = 1, 1
	x = math.Mod(x, 360)
	if x < 0 {
		x, sin = -x, -sin
	}
	if x > 180 {
		x, sin = 360-x, -sin
	}
	if x > 90 {
		x, cos = 180-x, -cos
	}
	return sin * firstSin(x), cos * firstCos(x)
}

// TanDegrees is the tangent of an angle in degrees.
func TanDegrees(x float64) float64 {
	sin, cos := SinCosDegrees(x)
	return sin/cos/tan45 + 0
}

// CotDegrees is the cotangent of an angle in degrees.
func CotDegrees(x float64) float64 {
	sin, cos := SinCosDegrees(x)
	return cos/sin/(firstCos(45)/firstSin(45)) + 0
}

// AsinDegrees is the arcsine in degrees.
func AsinDegrees(x float64) float64 {
	switch {
	case x < 0:
		return -AsinDegrees(-x)
	case x <= 0.5:
		return Asin(x) / asinHalf * 30
	}
	return 90 - float64(Acos(x)/acosHalf*60)
}

// AcosDegrees is the arccosine in degrees.
func AcosDegrees(x float64) float64 {
	if x <= 0.5 {
		return 90 - AsinDegrees(x)
	}
	return Acos(x) / acosHalf * 60
}

// AtanInDegrees converts an arctangent.
func AtanInDegrees(angle float64) float64 { return angle / atan1 * 45 }
