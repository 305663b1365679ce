package views

import (
	"strings"
	"testing"
)

const xsi = ` xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`

func TestViews(t *testing.T) {
	f := start(t)
	f.Run(`CREATE TABLE t (key text PRIMARY KEY, doc xml); CREATE TABLE t_i (mine int);
		INSERT INTO t VALUES ('one', '<o no="007"><i at="2024-04-03"><Price.Net>1.50</Price.Net></i><i><p>a <b>b</b></p><s><s n="1"/></s></i></o>'), ('none', NULL)`)
	f.Want("SELECT view_name, row_count FROM xml_create_views('t')", "t_o|1", "t_i_2|2", "t_s|2")
	f.wantColumns("t_i_2", "at date, price_net numeric, p text, s_s_n int8")
	f.Want("SELECT _row, _parent_id, _path, no FROM t_o", "one|NULL|/o|007")
	f.Want("SELECT at, price_net, p FROM t_i_2 WHERE _parent_id = (SELECT _id FROM t_o) ORDER BY _id", "2024-04-03|1.50|NULL", "NULL|NULL|a b")
	f.Want("SELECT inner_s._path, inner_s.n FROM t_s inner_s JOIN t_s outer_s ON inner_s._parent_id = outer_s._id", "/o/i/s/s|1")
	f.Want("SELECT obj_description('t_i_2'::regclass), col_description('t_i_2'::regclass, 6)", "XML path //i|XML path //i/Price.Net")
	f.Run("SELECT xml_create_views('t', text_only => true); SELECT xml_refresh_views('t')")
	f.wantColumns("t_i_2", "at text, price_net text, p text, s_s_n text")
	f.Run("SELECT xml_create_views('t')")
	f.wantColumns("t_i_2", "at date, price_net numeric, p text, s_s_n int8")
}

func TestColumnsAndCells(t *testing.T) {
	f := start(t)
	for name, c := range map[string]struct{ document, columns, rows string }{
		"empty and nil": {
			`<r` + xsi + `><e n="" s=""><q/><w xsi:nil="true"/></e><e n="2" s="x"><q> 9 </q><w>y</w><gift/></e></r>`,
			"n int8, s text, q int8, w text, gift text", "NULL|NULL|NULL|NULL|NULL;2|x|9|y|",
		},
		"numbers and booleans": {
			`<r><e a="+5" b="1" c="INF"/><e a="1.5E3" b="false" c="-0.0"/></r>`, "a numeric, b bool, c numeric", "5|t|Infinity;1500|f|0.0",
		},
		"codes": {
			`<r><e zip="01234" tel="+4930123456" version="1.1" price="1.1"/><e zip="98765" tel="+4940123456" version="1.10" price="1.10"/></r>`,
			"zip text, tel text, version text, price numeric", "01234|+4930123456|1.1|1.1;98765|+4940123456|1.10|1.10",
		},
		"padded decimals": {
			`<r><e kind="01.10" code="1E3" sum="007.50"/><e kind="62.01" code="2E4" sum="12.5"/></r>`, "kind text, code text, sum numeric", "01.10|1E3|7.50;62.01|2E4|12.5",
		},
		"offsets": {
			`<r><e at="2024-01-31 22:30:00 -0300" utc="2024-01-31T22:30:00Z"/><e at="Wed, 03 Jan 2024 10:00:00 GMT"/></r>`,
			"at timestamptz, at_offset interval, utc timestamptz",
			"2024-02-01 01:30:00+00|-03:00:00|2024-01-31 22:30:00+00;2024-01-03 10:00:00+00|00:00:00|NULL",
		},
		"stray text": {
			`<r><e><a>x</a><n>1</n></e><e><a>y</a>'<n>2</n></e><e><a>z</a><n>3</n></e></r>`, "text text, a text, n int8", "NULL|x|1;'|y|2;NULL|z|3",
		},
		"stray text in every record":  {`<r><e>,<n>1</n></e><e>;<n>2</n></e></r>`, "value text, n int8", ",1|1;;2|2"},
		"a number beside a child":     {`<r><e><p>9<cur>EUR</cur></p></e><e><p>120</p></e></r>`, "p int8, p_cur text", "9|EUR;120|NULL"},
		"a number in markup":          {`<r><e><p>9</p></e><e><p><b>120</b></p></e></r>`, "p int8, p_b int8", "9|NULL;120|120"},
		"a number or words in markup": {`<r><e><h>1984</h></e><e><h><i>Moss</i></h></e></r>`, "h text", "1984;Moss"},
		"a number or a record":        {`<r><e><p>9</p></e><e><p><b>1</b><i>2</i></p></e></r>`, "p int8, p_b int8, p_i int8", "9|NULL|NULL;NULL|1|2"},
		"only markup":                 {`<r><e><h><i>a</i></h></e><e><h><i>b</i></h></e></r>`, "h text", "a;b"},
		"markup of unknown names": {
			`<r><e><h>a</h></e><e><h><genus>b</genus> <sp>c</sp></h></e></r>`, "h text, h_genus text, h_sp text", "a|NULL|NULL;b c|b|c",
		},
		"text or a record": {`<r><e><by>a</by></e><e><by><f>b</f><l>c</l></by></e></r>`, "by text, by_f text, by_l text", "a|NULL|NULL;NULL|b|c"},
		"an attribute in prose": {
			`<r><e>see <b><link to="x">it</link></b></e><e>no</e></r>`, "value text, b_link text, b_link_to text", "see it|it|x;no|NULL|NULL",
		},
		"a name that nests elsewhere": {`<r><b><d><d>1</d></d></b><e><on><d>2</d></on></e><e><on><d>3</d></on></e></r>`, "on_d int8", "2;3"},
		"own namespace first": {
			`<r xmlns:p="urn:p"><e p:id="a" id="b"><p:title>c</p:title><title>d</title></e><e/></r>`,
			"p_id text, id text, p_title text, title text", "a|b|c|d;NULL|NULL|NULL|NULL",
		},
		"DTD defaults": {
			`<!DOCTYPE r [<!ATTLIST e n CDATA "1" xml:lang NMTOKEN " en "><!ATTLIST k on CDATA #FIXED "true">]><!-- c --><r><e n="2"><k/></e><e xml:lang="fr"/></r>`,
			"n int8, lang text, k_on bool", "2|en|t;1|fr|NULL",
		},
	} {
		t.Log(name)
		f.load(c.document)
		f.wantColumns("t_e", c.columns)
		var names []string
		for column := range strings.SplitSeq(c.columns, ", ") {
			names = append(names, `"`+strings.Fields(column)[0]+`"`)
		}
		if got := strings.ReplaceAll(f.Run("SELECT "+strings.Join(names, ", ")+" FROM t_e ORDER BY _id"), "\n", ";"); got != c.rows {
			t.Errorf("%s: got %s, want %s", name, got, c.rows)
		}
	}
}

func TestEachDocumentHasItsOwnDefaults(t *testing.T) {
	f := start(t)
	f.load(`<!DOCTYPE e [<!ATTLIST e lang CDATA "en">]><e/>`, `<e/>`, `<!DOCTYPE e [<!ATTLIST e lang CDATA "de">]><e/>`, `<e lang="de"/>`)
	f.Want("SELECT lang FROM t_e ORDER BY _row", "en", "NULL", "de", "de")
	f.Want("SELECT _row FROM t_e WHERE lang = 'de' ORDER BY 1", "3", "4")
}

func TestNotices(t *testing.T) {
	f := start(t)
	f.load(`<r><e user="a" n="9" day="03/04/2024" zip="01234" word="a"/><e n="120" zip="12345" word="b"/></r>`, `<r><e n="n/a" word="3"/></r>`)
	f.wantNotice(`"user"`, "reserved")
	f.wantNotice(`"n"`, `"n/a"`, "day2.xml", `null = ["n/a"]`)
	f.wantNotice(`"day"`, "either way round", "03/04/2024", "day1.xml", "DD/MM/YYYY", "MM/DD/YYYY")
	if len(f.Notices) != 3 {
		t.Errorf("got %d notices", len(f.Notices))
	}
	f.refresh()
	f.wantNoNotice()
}

func TestNamespaceVersions(t *testing.T) {
	f := start(t)
	f.load(`<g xmlns="urn:gpx:1.0"><pt><h>1</h></pt><pt><h>2</h></pt></g>`, `<g xmlns="urn:gpx:1.1" xmlns:x="urn:x"><pt><h>3</h><x:h>0</x:h></pt><pt><h>4</h></pt></g>`)
	f.Want("SELECT view_name, row_count FROM xml_create_views('t')", "t_g|2", "t_pt|4")
	f.Want("SELECT sum(h), sum(x_h), count(DISTINCT _parent_id) FROM t_pt", "10|0|2")
	f.Want("SELECT sum(h), sum(h_2) FROM t_pt_2", "7|0")
	f.Want("SELECT string_agg(table_name, ' ' ORDER BY table_name) FROM information_schema.views WHERE table_schema = 'public'", "t_g t_pt")
	f.refresh(`<g><pt><h>5</h></pt></g>`)
	f.Want("SELECT count(*), sum(h) FROM t_pt WHERE _parent_id IN (SELECT _id FROM t_g)", "5|15")

	f.load(`<k xmlns="http://earth.example/kml/2.1"><p/></k>`, `<k xmlns="http://www.gis.example/kml/2.2"><p/></k>`)
	f.Want("SELECT view_name, row_count FROM xml_create_views('t')", "t_k|2")

	// These are other formats.
	f.load(`<k xmlns="urn:shop:item"><p/></k>`, `<k xmlns="urn:library:item"><p/></k>`, `<k xmlns="http://a.example/"/>`, `<k xmlns="http://b.example/"/>`)
	f.Want("SELECT count(*) FROM xml_create_views('t')", "4")
	f.load(`<D xmlns="urn:camt.053.001"><Stmt><n>1</n></Stmt></D>`, `<D xmlns="urn:camt.054.001"><Note><n>2</n></Note></D>`, `<D xmlns="urn:other"><Stmt/></D>`)
	f.Want("SELECT view_name, row_count FROM xml_create_views('t')", "t_d|1", "t_d_2|1", "t_d_3|1")
	f.load(`<r xmlns:a="urn:a"><a:link/><a:link/><link/><link/><link/></r>`)
	f.Want("SELECT view_name, row_count FROM xml_create_views('t')", "t_r|1", "t_a_link|2", "t_link|3")
	f.Want("SELECT count(*) FROM t_link_2", "3")
}

func TestLongNames(t *testing.T) {
	f := start(t)
	party := func(role, city string) string {
		return "<" + role + "TradeParty><PostalTradeAddress><CityName>" + city + "</CityName><ID>1</ID></PostalTradeAddress></" + role + "TradeParty>"
	}
	long := strings.Repeat("Accumulated", 6)
	f.load("<Bill><SupplyChainTradeTransaction><ApplicableHeaderTradeAgreement>" + party("Seller", "Bonn") + party("Buyer", "Ulm") +
		"<GrossAmount>119</GrossAmount></ApplicableHeaderTradeAgreement></SupplyChainTradeTransaction><" + long + "Tax/><" + long + "Tax/></Bill>")
	f.wantColumns("t_bill", "sellertradeparty_cityname text, sellertradeparty_postaltradeaddress_id int8, "+
		"buyertradeparty_cityname text, buyertradeparty_postaltradeaddress_id int8, grossamount int8")
	f.Want("SELECT count(*) FROM xml_create_views('t') WHERE view_name LIKE 't\\_accum%tax'", "1")

	// The first release's names resolve, wherever a column's may stand.
	const former = "supplychaintradetransaction_applicableheadertradeagreement_gr_2"
	for _, query := range []string{
		"SELECT ? FROM t_bill", "SELECT b.? FROM t JOIN t_bill b ON id = _row", "SELECT ? FROM t LEFT JOIN t_bill ON id = _row GROUP BY grossamount",
		"SELECT ? FROM (SELECT * FROM t_bill ORDER BY _id LIMIT 1) s", "WITH w AS (SELECT a.* FROM t_bill a, t_bill b) SELECT x.? FROM w x JOIN w y USING (?)",
		"CREATE VIEW mine AS SELECT ? FROM t_bill; TABLE mine",
	} {
		f.Want(strings.ReplaceAll(query, "?", former), "119")
	}
	f.Want("SELECT count(*) FROM t_"+strings.ToLower(long)[:59]+"_2", "2")
	f.refresh("<Bill><more>1</more></Bill>")
	f.Want("SELECT sum("+former+") FROM mine", "119")
}

func TestInputChecks(t *testing.T) {
	f := start(t)
	f.Want(`SELECT pg_input_is_valid('42', 'integer'), pg_input_is_valid('42000000000', 'int'), pg_input_is_valid('1234.567', 'numeric(7,4)'),
		pg_input_is_valid('2023-02-29', 'date'), pg_input_is_valid('<a>', 'xml'), pg_input_is_valid('{1,x}', 'int[]'), pg_input_is_valid('nowhere', 'regclass'),
		pg_input_is_valid('abc', 'varchar(2)'), pg_input_is_valid(NULL, 'int')`, "t|f|f|f|f|f|f|f|NULL")
	f.Want("SELECT * FROM pg_input_error_info('x', 'int')", `invalid input syntax for type integer: "x"|NULL|NULL|22P02`)
	f.Want("SELECT * FROM pg_input_error_info('1', 'int')", "NULL|NULL|NULL|NULL")
	f.WantError("SELECT pg_input_is_valid('1', 'nothing')", "42704")
}
