CREATE TABLE r (id serial PRIMARY KEY, big bigint CONSTRAINT positive CHECK (big > 0), ok boolean DEFAULT true, name text, code varchar(5), "Odd name" int[], kind regclass);

CREATE INDEX r_all ON r (name, code, big, "Odd name", kind, (big + 1), (code::char(2)), name text_pattern_ops);

CREATE INDEX r_hash ON r USING hash (name);

CREATE VIEW rv AS SELECT id FROM r;

INSERT INTO r (big) VALUES (1), (NULL) RETURNING id, xmin IS NOT NULL;

SELECT i.indexrelid::regclass, o.opcname, o.opcdefault, a.amname FROM pg_index i, unnest(i.indclass) WITH ORDINALITY k(class, n), pg_opclass o, pg_am a WHERE o.oid = k.class AND a.oid = o.opcmethod AND indrelid = 'r'::regclass ORDER BY indexrelid, n;

SELECT atttypid::regtype FROM pg_attribute WHERE attrelid = 'r_all'::regclass ORDER BY attnum;

SELECT amname, amhandler, prorettype::regtype FROM pg_am JOIN pg_proc p ON p.oid = amhandler WHERE amname <> 'words' ORDER BY 1;

SELECT typname, typtype, typlen, oid FROM pg_type WHERE oid = ANY ('{trigger,internal,event_trigger,cstring,cstring[],anyenum,language_handler,cid,regconfig,varbit,bit[]}'::regtype[]) ORDER BY 1;

SELECT * FROM pg_show_all_settings() LIMIT 0;

SELECT set_config('bytea_output', 'hex', false) FROM pg_show_all_settings() WHERE name = 'bytea_output';

SELECT * FROM pg_available_extensions() WHERE name = 'unaccent';

SELECT name, version, trusted FROM pg_available_extension_versions() WHERE name = 'unaccent';

SELECT name, installed_version FROM pg_available_extensions WHERE name IN ('plpgsql', 'unaccent') ORDER BY 1;

SELECT * FROM pg_lock_status(), pg_cursor() c, pg_prepared_statement() p, pg_get_replication_slots(), pg_prepared_xact() x, pg_hba_file_rules() LIMIT 0;

SELECT * FROM pg_stat_get_activity(NULL) LIMIT 0;

SELECT state, pid = pg_backend_pid() FROM pg_stat_get_activity(pg_backend_pid());

SELECT pg_stat_get_backend_activity(id) FROM pg_stat_get_backend_idset() id WHERE pg_stat_get_backend_pid(id) = pg_backend_pid();

SELECT gss_authenticated, encrypted FROM pg_stat_gssapi WHERE pid = pg_backend_pid();

SELECT CASE WHEN pg_is_in_recovery() THEN pg_is_wal_replay_paused() ELSE false END, pg_last_wal_replay_lsn(), pg_blocking_pids(pg_backend_pid()), pg_stat_get_numscans(0), pg_stat_get_last_vacuum_time(0);

SELECT pg_is_wal_replay_paused();

CREATE TEMP TABLE objects (class regclass, id oid, sub int);

INSERT INTO objects VALUES ('pg_class', 'r'::regclass, 0), ('pg_class', 'r'::regclass, 6), ('pg_class', 'rv'::regclass, 1), ('pg_class', 'r_all'::regclass, 0), ('pg_class', 'r_id_seq'::regclass, 0), ('pg_namespace', 2200, 0), ('pg_authid', 10, 0), ('pg_type', 23, 0), ('pg_type', 25, 0), ('pg_type', 1009, 0), ('pg_collation', 950, 0), ('pg_proc', 'lower(text)'::regprocedure, 0), ('pg_proc', 'sum(int)'::regprocedure, 0), ('pg_operator', '+(int,int)'::regoperator, 0), ('pg_am', 403, 0), ('pg_language', 12, 0), ('pg_class', 1, 0), ('pg_namespace', 1, 0);

INSERT INTO objects SELECT tableoid, oid, 0 FROM pg_constraint WHERE conname = 'positive' UNION ALL SELECT tableoid, oid, 0 FROM pg_attrdef WHERE adnum = 3 UNION ALL SELECT tableoid, oid, 0 FROM pg_rewrite WHERE ev_class = 'rv'::regclass UNION ALL SELECT tableoid, oid, 0 FROM pg_extension;

SELECT o.*, pg_describe_object(class, id, sub), a.* FROM objects, pg_identify_object(class, id, sub) o, pg_identify_object_as_address(class, id, sub) a ORDER BY o.type, o.identity;

SELECT classid::regclass, objid::regclass, objsubid FROM pg_get_object_address('table column', '{public,r,ok}', '{}');

SELECT pg_get_object_address('view', '{r}', '{}');

SELECT * FROM pg_sequence_parameters('r_id_seq'::regclass);

SELECT pg_get_replica_identity_index('r'), pg_filenode_relation(0, pg_relation_filenode('r')), to_regcollation('"C"'), '"de-x-icu"'::regcollation, to_regcollation('no'), makeaclitem(0, 10, 'SELECT', false), information_schema._pg_interval_type(1186, 470351871);

SELECT has_server_privilege('none', 'USAGE');

SELECT a.attname FROM pg_type y JOIN pg_attribute a ON y.oid = a.atttypid JOIN pg_class c ON a.attrelid = c.oid WHERE a.attnum >= 0 AND c.oid = 'r'::regclass AND a.attname < 'z' ORDER BY attnum;

CREATE TEMP TABLE seen AS SELECT c.relname, c.xmin::text::int8 AS class, a.xmin::text::int8 AS attribute, n.xmin::text::int8 AS schema FROM pg_class c, pg_attribute a, pg_namespace n WHERE relname IN ('r', 'r_id_seq') AND attrelid = c.oid AND attnum = 2 AND n.oid = relnamespace;

ALTER TABLE r ALTER big SET NOT NULL;

ALTER TABLE r RENAME big TO large;

ALTER TABLE r ADD more int;

SELECT relname, c.xmin::text::int8 > class, a.xmin::text::int8 > attribute, n.xmin::text::int8 = schema FROM seen JOIN pg_class c USING (relname), pg_attribute a, pg_namespace n WHERE attrelid = c.oid AND attnum = 2 AND n.oid = relnamespace ORDER BY 1;

CREATE TEMP TABLE versions AS SELECT id, xmin AS was FROM r;

UPDATE r SET ok = false FROM versions v WHERE v.id = r.id AND r.xmin = was AND r.id = 1 RETURNING r.xmin = was;

SELECT id, r.xmin = was FROM r JOIN versions USING (id) ORDER BY id FOR UPDATE OF r;

SELECT r.xmin IS NULL FROM (VALUES (7)) v(id) LEFT JOIN r USING (id);

SELECT xmin FROM rv;

SET quote_all_identifiers = on;

SELECT quote_ident('a'), format('%I', 'b'), 'r'::regclass, 'text[]'::regtype, format_type(1043, 9), format_type(1700, NULL), pg_get_indexdef('r_hash'::regclass), (SELECT string_agg(pg_get_constraintdef(oid), '; ' ORDER BY conname) FROM pg_constraint WHERE conrelid = 'r'::regclass);

RESET quote_all_identifiers;

CREATE TABLE child (id int REFERENCES r ON DELETE CASCADE);

ALTER TABLE child DISABLE TRIGGER USER;

INSERT INTO child VALUES (9);

ALTER TABLE child DISABLE TRIGGER ALL;

INSERT INTO child VALUES (1), (2), (9);

DELETE FROM r WHERE id = 1;

ALTER TABLE child ENABLE TRIGGER ALL;

ALTER TABLE r DISABLE TRIGGER ALL;

DELETE FROM r WHERE id = 2;

INSERT INTO child VALUES (10);

TABLE child;

SET TRANSACTION SNAPSHOT 'none';

INSERT INTO child VALUES (NULL) RETURNING ctid IS NOT NULL, xmin IS NOT NULL;

WITH gone AS (DELETE FROM child WHERE id = 9 RETURNING ctid AS address) SELECT id FROM child, gone WHERE child.ctid = address;

SELECT conpfeqop[1]::regoperator FROM pg_constraint WHERE conrelid = 'child'::regclass;

SELECT txid_current_if_assigned(), pg_get_functiondef('lower(text)'::regprocedure) LIKE E'CREATE OR REPLACE FUNCTION pg_catalog.lower(text)\n RETURNS text\n LANGUAGE internal\n IMMUTABLE%';

CREATE TABLE logins ("system_user" text CHECK ("system_user" <> ''));

INSERT INTO logins VALUES ('');
