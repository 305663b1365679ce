package storetest

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Generator makes XML in all the spellings that a store must keep.
type Generator struct {
	*rand.Rand
	HasDoctype bool
}

// NewGenerator returns a Generator whose choices depend on the seed alone.
func NewGenerator(seed int) *Generator {
	return &Generator{Rand: rand.New(rand.NewPCG(uint64(seed), 0))}
}

// Pick returns one of the choices.
func (g *Generator) Pick(choices ...string) string { return choices[g.IntN(len(choices))] }

const testDoctype = `<!DOCTYPE a [<!ENTITY t "plain text"><!ENTITY none ""><!ENTITY one "<b k='1'/>">
<!ENTITY mix "in<c>side &t;</c><!--e-->&one;out]]"><!ATTLIST b id ID #IMPLIED>]>`

// Document returns a document of about so many elements.
func (g *Generator) Document(size int) string {
	prolog := g.Pick("", "", `<?xml version="1.0"?>`, "<?xml version='1.0' encoding='UTF-8'?>\r\n") + g.Pick("", "", "<!--top-->\n", "<?t top?>")
	g.HasDoctype = g.IntN(3) == 0
	if g.HasDoctype {
		prolog += testDoctype + g.Pick("", "\n")
	}
	return prolog + g.element(size, ` xmlns:p="urn:p"`) + g.Pick("", "\n", "\n<!--end--> ")
}

func (g *Generator) element(size int, attributes string) string {
	name := g.Pick("a", "a", "b", "b", "c", "p:d")
	for _, attribute := range []string{"k", "id", "p:k", "xmlns"} {
		if g.IntN(2+2*len(attribute)) == 0 {
			quote := g.Pick(`"`, `"`, "'")
			value := g.Pick("1", "x", "2.5", "gold", "a&amp;b", "&#65;\tb", "a>b", "urn:p", "")
			attributes += g.Pick(" ", " ", "\n  ") + attribute + g.Pick("=", "=", " = ") + quote + value + quote
		}
	}
	tag := "<" + name + attributes + g.Pick("", "", "", " ")
	if size <= 1 && g.IntN(4) == 0 {
		return tag + "/>"
	}
	return tag + ">" + g.Content(size-1) + "</" + name + g.Pick("", "", "", "\n") + ">"
}

// Content returns texts, with about so many elements among them.
func (g *Generator) Content(size int) string {
	var content strings.Builder
	for size > 0 {
		inner := 1 + g.IntN(2)*g.IntN(size)
		content.WriteString(g.text() + g.element(inner, ""))
		size -= inner
	}
	return content.String() + g.text()
}

func (g *Generator) text() string {
	switch choice := g.IntN(40); {
	case choice < 12:
		return ""
	case choice < 16 && g.HasDoctype:
		return g.Pick("", "x") + g.Pick("&t;", "&none;", "&one;", "&mix;", "&one;&mix;") + g.Pick("", "y")
	case choice == 16:
		return strings.Repeat(g.Pick("long text ", "é&amp;\r\n", "<![CDATA[ <a> ]]>", "0"), 1+g.IntN(80))
	case choice < 22:
		return fmt.Sprint(g.IntN(100))
	}
	return g.Pick("\n  ", " ", "gold", "go", "ld", " Silver and gold ", "金银", "a &lt; b", "> ", "x]]", "&#233;", "\r", "\r\n", "<![CDATA[<&]]>",
		"<![CDATA[]]>", "<!--c-->", "x<!--\r\n-->y", "<?t  x ?>", "<?t?>")
}
