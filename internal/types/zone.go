package types

import "time"

// LoadZone reads a value of the TimeZone setting. The zone's String is what SHOW prints.
func LoadZone(name string) (*time.Location, error) { return time.LoadLocation(name) }

func parseIntervalAs(text string, _ int32, _ *Env) (Value, error) { return Text(text), nil }
