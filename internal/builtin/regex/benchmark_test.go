package regex

import (
	"testing"

	"xpg/internal/collation"
)

func BenchmarkOrdinaryPatterns(b *testing.B) {
	const text = "Order 4711 of 2024-04-03 went to anna.meier@example.org by express mail, item gold-ring"
	for name, pattern := range map[string]string{
		"literal": `express`, "class": `\s+`, "date": `(\d{4})-(\d\d)-(\d\d)`, "address": `([\w.]+)@([\w.]+)`,
		"choice": `gold|silver`, "groupedChoice": `(gold|silver)-(\w+)`, "repeatedGroup": `(\w+\.)+org`, "lazy": `of (.*?) went`,
		"word": `\mmail\M`, "lookahead": `\w+(?=@)`, "reference": `(\w)\1`, "wholeText": `^(.*) (by|via) (.*)$`,
	} {
		r, err := Compile(pattern, "", collation.UnicodeLetters)
		if err != nil {
			b.Fatal(err)
		}
		r.Interrupted = func() error { return nil }
		for job, run := range map[string]func(){
			"compile": func() { _, _ = Compile(pattern, "", collation.UnicodeLetters) },
			"test":    func() { _, _ = r.Matches(text) },
			"find":    func() { _, _ = r.Find(text, 0) },
		} {
			b.Run(job+"/"+name, func(b *testing.B) {
				for b.Loop() {
					run()
				}
			})
		}
	}
}
