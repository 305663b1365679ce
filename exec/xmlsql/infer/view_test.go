package infer

import (
	"reflect"
	"strings"
	"testing"
)

// storedDesign pins the names under which data folders and backups hold a design. If this test
// fails after a rename, give the field its old name in a json tag; do not change the text.
const storedDesign = `{"Name":"v","Rows":"//e","Namespaces":{"default":["u"]},"Parents":["r"],"Null":["-"],` +
	`"Pairs":[{"Element":"d","Name":"@k","Value":"."}],"Hidden":true,` +
	`"Columns":[{"Name":"c","Path":"a","Type":"date","Format":"f","Null":["n"],"Read":"offset","First":true,"KeepEmpty":true,"Hidden":true,` +
	`"Aliases":["b"],"Role":"key","Key":1,"Fixed":true,"IsUntyped":true,"Partial":true,"Lenient":true,"Markup":true,"Default":"x"}],` +
	`"Aliases":["w"],"Between":["o"],"IsDeclared":true,"TextOnly":true,"IsAdopted":true}`

func TestTheStoredFormDoesNotChange(t *testing.T) {
	view, err := Decode(storedDesign)
	if err != nil {
		t.Fatal(err)
	}
	if got := view.Encode(); got != storedDesign {
		t.Errorf("got %s", got)
	}
	for _, typ := range []reflect.Type{reflect.TypeFor[View](), reflect.TypeFor[Column]()} {
		for field := range typ.Fields() {
			if field.IsExported() && field.Tag.Get("json") != "-" && !strings.Contains(storedDesign, `"`+field.Name+`":`) {
				t.Errorf("the stored form lacks %s.%s", typ, field.Name)
			}
		}
	}
}
