// Package auction generates documents about an auction site, for tests and benchmarks:
// items by region, people, and auctions that refer to both, with recursive mixed
// content. Its element names are those of the XMark benchmark, so the same paths run
// on both. It imports nothing of xpg.
package auction

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
)

var (
	regions   = []string{"africa", "asia", "australia", "europe", "namerica", "samerica"}
	countries = []string{"United States", "United States", "Norway", "Japan", "Brazil", "Kenya"}
	words     = strings.Fields("amber brass clock desk early fine gold hand ivory jade kiln lamp maple north oak print quilt rare silver table urn vase walnut")
	marks     = []string{"keyword", "emph", "bold"}
)

type generator struct {
	strings.Builder
	*rand.Rand
	items int
}

// Document returns a site with some items, and about as many people and auctions.
// An item accounts for about 2 kB. The same arguments give the same text.
func Document(seed uint64, items int) string {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), items: items}
	g.element("site", func() {
		g.element("regions", func() {
			for i, region := range regions {
				g.list(region, i*items/len(regions), (i+1)*items/len(regions), g.item)
			}
		})
		g.list("people", 0, items, g.person)
		g.list("open_auctions", 0, items/2, g.openAuction)
		g.list("closed_auctions", 0, items/2, g.closedAuction)
	})
	return g.String()
}

// Records returns the items, people and auctions of a site as documents of their own.
func Records(seed uint64, items int) (documents []string) {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), items: items}
	for _, write := range []func(int){g.item, g.person, g.openAuction, g.closedAuction} {
		for i := range items {
			g.Reset()
			write(i)
			documents = append(documents, strings.TrimSpace(g.String()))
		}
	}
	return documents
}

// ForBenchmark returns the file that the environment variable XMARK names, or else a generated site of 20 MB.
func ForBenchmark() (string, error) {
	if name := os.Getenv("XMARK"); name != "" {
		text, err := os.ReadFile(name)
		return string(text), err
	}
	return Document(1, 10_000), nil
}

func (g *generator) printf(format string, args ...any) { _, _ = fmt.Fprintf(g, format, args...) }

// element writes a start tag, which may have attributes, its content and its end tag.
func (g *generator) element(tag string, content func()) {
	g.printf("<%s>", tag)
	content()
	g.printf("</%s>\n", strings.Fields(tag)[0])
}

func (g *generator) list(name string, from, to int, write func(int)) {
	g.element(name, func() {
		for i := from; i < to; i++ {
			write(i)
		}
	})
}

func (g *generator) pick(choices []string) string { return choices[g.IntN(len(choices))] }

func (g *generator) name() { g.printf("<name>%s %s</name>", g.pick(words), g.pick(words)) }

func (g *generator) price(name string, most int) {
	g.printf("<%s>%d.%02d</%[1]s>", name, g.IntN(most), g.IntN(100))
}

func (g *generator) text() {
	g.element("text", func() {
		for range 10 + g.IntN(30) {
			if g.IntN(20) == 0 {
				g.printf("<%s>%s</%[1]s> ", g.pick(marks), g.pick(words))
			} else {
				g.printf("%s ", g.pick(words))
			}
		}
	})
}

func (g *generator) paragraphs(depth int) {
	if depth == 0 || g.IntN(3) > 0 {
		g.text()
		return
	}
	g.list("parlist", 0, 1+g.IntN(3), func(int) { g.element("listitem", func() { g.paragraphs(depth - 1) }) })
}

func (g *generator) description() { g.element("description", func() { g.paragraphs(3) }) }

func (g *generator) item(i int) {
	g.element(fmt.Sprintf(`item id="item%d"`, i), func() {
		g.printf("<location>%s</location><quantity>%d</quantity>", g.pick(countries), 1+g.IntN(3))
		g.name()
		g.description()
		g.list("mailbox", 0, g.IntN(3), func(int) { g.element("mail", g.text) })
	})
}

func (g *generator) person(i int) {
	g.element(fmt.Sprintf(`person id="person%d"`, i), func() {
		g.name()
		g.printf("<emailaddress>mailto:person%d@example.com</emailaddress>", i)
		if g.IntN(2) == 0 {
			g.printf("<address><city>%s</city><country>%s</country></address>", g.pick(words), g.pick(countries))
		}
		if g.IntN(2) == 0 {
			g.printf(`<profile income="%d.%02d"><age>%d</age></profile>`, g.IntN(100_000), g.IntN(100), 18+g.IntN(60))
		}
	})
}

func (g *generator) parties() {
	g.printf(`<itemref item="item%d"/><seller person="person%d"/>`, g.IntN(g.items), g.IntN(g.items))
	g.element("annotation", g.description)
}

func (g *generator) openAuction(i int) {
	g.element(fmt.Sprintf(`open_auction id="open_auction%d"`, i), func() {
		g.price("initial", 300)
		for range g.IntN(8) {
			g.element("bidder", func() {
				g.printf(`<personref person="person%d"/>`, g.IntN(g.items))
				g.price("increase", 40)
			})
		}
		g.parties()
	})
}

func (g *generator) closedAuction(int) {
	g.element("closed_auction", func() {
		g.printf(`<buyer person="person%d"/>`, g.IntN(g.items))
		g.price("price", 500)
		g.parties()
	})
}
