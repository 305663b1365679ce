package xmlsql

import (
	"strings"
	"testing"

	"xpg/tests/harness"
)

func columnsOf(view string) string {
	return "SELECT string_agg(column_name || ' ' || udt_name, ', ' ORDER BY ordinal_position) FROM information_schema.columns WHERE table_name = '" + view + "'"
}

func TestViews(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t (key text PRIMARY KEY, doc xml); CREATE TABLE t_i (mine int);
		INSERT INTO t VALUES ('one', '<o no="007"><i at="2024-04-03"><Price.Net>1.50</Price.Net></i><i><p>a <b>b</b></p><s><s n="1"/></s></i></o>'), ('none', NULL)`)
	c.Want("SELECT view_name, row_count FROM xml_create_views('t')", "t_o|1", "t_i_2|2", "t_s|2")
	c.Want(columnsOf("t_i_2"), "_row text, _id int8, _parent_id int8, _path text, at date, price_net numeric, p text")
	c.Want("SELECT _row, _parent_id, _path, no FROM t_o", "one|NULL|/o|007")
	c.Want("SELECT at, price_net, p FROM t_i_2 WHERE _parent_id = (SELECT _id FROM t_o) ORDER BY _id", "2024-04-03|1.50|NULL", "NULL|NULL|a b")
	c.Want("SELECT inner_s._path, inner_s.n FROM t_s inner_s JOIN t_s outer_s ON inner_s._parent_id = outer_s._id", "/o/i/s/s|1")
	c.Run("SELECT xml_create_views('t', text_only => true)")
	c.Want(columnsOf("t_i_2"), "_row text, _id int8, _parent_id int8, _path text, at text, price_net text, p text")
}

func TestRefresh(t *testing.T) {
	c := harness.Start(t).Connect(t)
	c.Run(`CREATE TABLE t (id int PRIMARY KEY, doc xml); INSERT INTO t VALUES (1, '<r><n>7</n><m>1</m></r>'); SELECT xml_create_views('t');
		CREATE VIEW mine AS SELECT n FROM t_r;
		INSERT INTO t VALUES (2, '<r k="x"><n>8</n></r>'); SELECT xml_create_views('t')`)
	c.Want("SELECT * FROM mine ORDER BY 1", "7", "8")
	c.Want("SELECT k FROM t_r ORDER BY _row", "NULL", "x")

	c.Run("BEGIN; INSERT INTO t VALUES (3, '<r><n><d>1</d><d>2</d></n></r>')")
	c.WantError("SELECT n FROM t_r", "22P02")
	c.Run("ROLLBACK")

	c.Run("DROP VIEW mine; INSERT INTO t VALUES (3, '<r><n>009</n><m>1</m><m>2</m></r>')")
	for column, code := range map[string]string{"n": "22P02", "m": "21000"} {
		if err := c.WantError("SELECT "+column+" FROM t_r", code); !strings.Contains(err.Message, "refresh") {
			t.Errorf("the error does not say to refresh: %s", err.Message)
		}
	}
	c.Want("SELECT view_name FROM xml_create_views('t')", "t_r", "t_m")
	c.Want("SELECT n FROM t_r ORDER BY _row", "7", "8", "009")

	c.Run("DELETE FROM t WHERE id = 3; SELECT xml_create_views('t')")
	c.WantError("TABLE t_m", "42P01")
}
