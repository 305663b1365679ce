package calendar

import (
	"testing"
	"time"
)

func TestCalendarAgreesWithGo(t *testing.T) {
	for date := JulianEpoch; date < 3_000_000; date += 53 {
		want := time.Date(2000, 1, 1+int(date), 0, 0, 0, 0, time.UTC)
		year, month, day := Civil(date)
		isoYear, week := ISOWeek(date)
		wantISOYear, wantWeek := want.ISOWeek()
		if year != want.Year() || month != int(want.Month()) || day != want.Day() || DateOf(year, month, day) != date ||
			Weekday(date) != int(want.Weekday()) || isoYear != wantISOYear || week != wantWeek {
			t.Fatalf("day %d is %d-%d-%d, in week %d of %d; want %s", date, year, month, day, week, isoYear, want)
		}
	}
}
