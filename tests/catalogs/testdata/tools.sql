-- Metabase
SELECT n.nspname AS schema, c.relname AS name, CASE c.relkind WHEN 'r' THEN 'TABLE' WHEN 'v' THEN 'VIEW' ELSE NULL END AS type, d.description,
  NULLIF(stat.n_live_tup, 0) IS NULL OR true FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON c.relnamespace = n.oid LEFT JOIN
  pg_catalog.pg_description d ON c.oid = d.objoid AND d.objsubid = 0 AND d.classoid = 'pg_class'::regclass LEFT JOIN pg_stat_user_tables stat ON
  n.nspname = stat.schemaname AND c.relname = stat.relname WHERE c.relnamespace = n.oid AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
  AND c.relkind IN ('r', 'p', 'v', 'f', 'm') ORDER BY 3, 1, 2;

WITH table_privileges AS (SELECT NULL AS role, t.schemaname AS schema, t.objectname AS table, pg_catalog.has_any_column_privilege(current_user, '"' ||
  replace(t.schemaname, '"', '""') || '"' || '.' || '"' || replace(t.objectname, '"', '""') || '"', 'update') AS update,
  pg_catalog.has_table_privilege(current_user, format('%I.%I', t.schemaname, t.objectname), 'delete') AS delete FROM (SELECT schemaname,
  tablename AS objectname FROM pg_catalog.pg_tables UNION SELECT schemaname, viewname AS objectname FROM pg_catalog.pg_views UNION SELECT schemaname,
  matviewname AS objectname FROM pg_catalog.pg_matviews) t WHERE t.schemaname !~ '^pg_' AND t.schemaname <> 'information_schema' AND
  pg_catalog.has_schema_privilege(current_user, t.schemaname, 'usage')) SELECT t.* FROM table_privileges t ORDER BY 2, 3;

SELECT c.column_name AS name, CASE WHEN c.udt_schema IN ('public', 'pg_catalog') THEN FORMAT('%s', c.udt_name) ELSE FORMAT('"%s"."%s"', c.udt_schema,
  c.udt_name) END AS "database-type", c.ordinal_position - 1 AS pos, c.table_schema, c.table_name, pk.column_name IS NOT NULL AS "pk?",
  COL_DESCRIPTION(CAST(CAST(FORMAT('%I.%I', CAST(c.table_schema AS TEXT), CAST(c.table_name AS TEXT)) AS REGCLASS) AS OID), c.ordinal_position) AS
  comment, ((column_default IS NULL) OR (LOWER(column_default) = 'null')) AND (is_nullable = 'NO') AND NOT (((column_default IS NOT NULL) AND
  (column_default LIKE '%nextval(%')) OR (is_identity <> 'NO')) AS required FROM information_schema.columns c LEFT JOIN (SELECT tc.table_schema,
  tc.table_name, kc.column_name FROM information_schema.table_constraints tc JOIN information_schema.key_column_usage kc ON tc.constraint_name =
  kc.constraint_name AND tc.table_schema = kc.table_schema AND tc.table_name = kc.table_name WHERE tc.constraint_type = 'PRIMARY KEY') pk ON
  c.table_schema = pk.table_schema AND c.table_name = pk.table_name AND c.column_name = pk.column_name WHERE c.table_schema !~
  '^information_schema|catalog_history|pg_' ORDER BY 4, 5, 3;

SELECT fk_ns.nspname, fk_table.relname, fk_column.attname, pk_table.relname, pk_column.attname FROM pg_constraint c JOIN pg_class fk_table ON
  c.conrelid = fk_table.oid JOIN pg_namespace fk_ns ON c.connamespace = fk_ns.oid JOIN pg_attribute fk_column ON c.conrelid = fk_column.attrelid JOIN
  pg_class pk_table ON c.confrelid = pk_table.oid JOIN pg_attribute pk_column ON c.confrelid = pk_column.attrelid WHERE c.contype = 'f'::char AND
  fk_column.attnum = ANY(c.conkey) AND pk_column.attnum = ANY(c.confkey);

SELECT nspname, typname FROM pg_type t JOIN pg_namespace n ON n.oid = t.typnamespace WHERE t.oid IN (SELECT DISTINCT enumtypid FROM pg_enum e);

SELECT tmp.n, tmp.t, trim(BOTH '"' FROM pg_catalog.pg_get_indexdef(tmp.ci_oid, tmp.pos, false)) FROM (SELECT n.nspname AS n, ct.relname AS t, ci.oid AS
  ci_oid, (information_schema._pg_expandarray(i.indkey)).n AS pos FROM pg_catalog.pg_class ct JOIN pg_namespace n ON ct.relnamespace = n.oid JOIN
  pg_index i ON ct.oid = i.indrelid JOIN pg_class ci ON ci.oid = i.indexrelid WHERE n.nspname = 'shop') tmp WHERE tmp.pos = 1 ORDER BY 1, 2, 3;

-- Npgsql and Power BI
SELECT ns.nspname, t.oid, t.typname, t.typtype, t.typnotnull, t.elemtypoid FROM (SELECT typ.oid, typ.typnamespace, typ.typname, typ.typtype,
  typ.typrelid, typ.typnotnull, typ.relkind, elemtyp.oid AS elemtypoid, elemtyp.typname AS elemtypname, elemcls.relkind AS elemrelkind, CASE WHEN
  elemproc.proname='array_recv' THEN 'a' ELSE elemtyp.typtype END AS elemtyptype FROM (SELECT typ.oid, typnamespace, typname, typrelid, typnotnull,
  relkind, typelem AS elemoid, CASE WHEN proc.proname='array_recv' THEN 'a' ELSE typ.typtype END AS typtype, CASE WHEN proc.proname='array_recv' THEN
  typ.typelem WHEN typ.typtype='r' THEN rngsubtype WHEN typ.typtype='m' THEN (SELECT rngtypid FROM pg_range WHERE rngmultitypid = typ.oid) WHEN
  typ.typtype='d' THEN typ.typbasetype END AS elemtypoid FROM pg_type AS typ LEFT JOIN pg_class AS cls ON (cls.oid = typ.typrelid) LEFT JOIN pg_proc AS
  proc ON proc.oid = typ.typreceive LEFT JOIN pg_range ON (pg_range.rngtypid = typ.oid)) AS typ LEFT JOIN pg_type AS elemtyp ON elemtyp.oid =
  elemtypoid LEFT JOIN pg_class AS elemcls ON (elemcls.oid = elemtyp.typrelid) LEFT JOIN pg_proc AS elemproc ON elemproc.oid = elemtyp.typreceive) AS t
  JOIN pg_namespace AS ns ON (ns.oid = typnamespace) WHERE (typtype IN ('b', 'r', 'm', 'e', 'd') OR (typtype = 'p' AND typname IN ('record', 'void'))
  OR (typtype = 'a' AND (elemtyptype IN ('b', 'r', 'm', 'e', 'd') OR (elemtyptype = 'p' AND elemtypname IN ('record', 'void'))))) AND typname ~
  '^_?(int[248]|xml|text|record|numeric|timestamptz|jsonb)$' ORDER BY CASE WHEN typtype IN ('b', 'e', 'p') THEN 0 ELSE 4 END, 2;

SELECT typ.oid, att.attname, att.atttypid FROM pg_type AS typ JOIN pg_namespace AS ns ON (ns.oid = typ.typnamespace) JOIN pg_class AS cls ON (cls.oid =
  typ.typrelid) JOIN pg_attribute AS att ON (att.attrelid = typ.typrelid) WHERE (typ.typtype = 'c' AND cls.relkind='c') AND attnum > 0 AND NOT
  attisdropped ORDER BY typ.oid, att.attnum;

select character_set_name from INFORMATION_SCHEMA.character_sets;

select COLUMN_NAME, case when (data_type like '%unsigned%') then DATA_TYPE || ' unsigned' else DATA_TYPE end as DATA_TYPE from
  INFORMATION_SCHEMA.columns where TABLE_SCHEMA = 'shop' and TABLE_NAME = 'items' order by TABLE_SCHEMA, TABLE_NAME, ORDINAL_POSITION;

select pkcol.COLUMN_NAME as PK_COLUMN_NAME, fkcol.TABLE_SCHEMA AS FK_TABLE_SCHEMA, fkcol.COLUMN_NAME, fkcol.ORDINAL_POSITION as ORDINAL,
  fkcon.CONSTRAINT_SCHEMA || '_' || fkcol.TABLE_NAME || '_' || fkcon.CONSTRAINT_NAME as FK_NAME from (select distinct CONSTRAINT_SCHEMA,
  UNIQUE_CONSTRAINT_SCHEMA, CONSTRAINT_NAME, UNIQUE_CONSTRAINT_NAME from INFORMATION_SCHEMA.REFERENTIAL_CONSTRAINTS) fkcon inner join
  INFORMATION_SCHEMA.KEY_COLUMN_USAGE fkcol on fkcon.CONSTRAINT_SCHEMA = fkcol.CONSTRAINT_SCHEMA and fkcon.CONSTRAINT_NAME = fkcol.CONSTRAINT_NAME
  inner join INFORMATION_SCHEMA.KEY_COLUMN_USAGE pkcol on fkcon.UNIQUE_CONSTRAINT_SCHEMA = pkcol.CONSTRAINT_SCHEMA and fkcon.UNIQUE_CONSTRAINT_NAME =
  pkcol.CONSTRAINT_NAME where pkcol.ORDINAL_POSITION = fkcol.ORDINAL_POSITION order by FK_NAME;

select * from information_schema.table_constraints where table_schema = 'shop' and constraint_name !~ 'not_null' order by constraint_name;

select * from information_schema.key_column_usage where table_schema = 'shop' order by constraint_name, ordinal_position;

select * from information_schema.referential_constraints;

select * from information_schema.constraint_column_usage where table_schema = 'shop' order by constraint_name, column_name;

select * from information_schema.check_constraints where constraint_schema = 'shop' and constraint_name !~ 'not_null' order by 3;

select * from information_schema.sequences order by 3;

select table_name, check_option, is_trigger_updatable from information_schema.views where table_schema in ('shop', 'public') order by 1;

select schema_name from information_schema.schemata where schema_name !~ '^pg_t' order by 1;

select * from information_schema.table_privileges where grantee = 'reader' order by 5, 6;

select * from information_schema.view_column_usage where view_name = 'totals' order by 6, 7;

select object_name, collection_type_identifier, data_type, udt_name from information_schema.element_types where object_schema = 'shop';

select routine_name, routine_type, data_type from information_schema.routines where routine_name = 'initcap';

select parameter_mode, data_type from information_schema.parameters where specific_name like 'initcap%';

select * from information_schema.sql_features limit 0;

select * from information_schema.sql_implementation_info limit 0;

select * from information_schema.column_options limit 0;

-- Superset
SELECT a.attname, pg_catalog.format_type(a.atttypid, a.atttypmod), (SELECT pg_catalog.pg_get_expr(d.adbin, d.adrelid) FROM pg_catalog.pg_attrdef d
  WHERE d.adrelid = a.attrelid AND d.adnum = a.attnum AND a.atthasdef) AS DEFAULT, a.attnotnull, pgd.description, a.attgenerated, (SELECT
  json_build_object('always', a.attidentity = 'a', 'start', s.seqstart, 'increment', s.seqincrement, 'cache', s.seqcache, 'cycle', s.seqcycle) FROM
  pg_catalog.pg_sequence s JOIN pg_catalog.pg_class c on s.seqrelid = c."oid" WHERE c.relkind = 'S' AND a.attidentity != '' AND s.seqrelid =
  pg_catalog.pg_get_serial_sequence(a.attrelid::regclass::text, a.attname)::regclass::oid) FROM pg_catalog.pg_attribute a LEFT JOIN
  pg_catalog.pg_description pgd ON (pgd.objoid = a.attrelid AND pgd.objsubid = a.attnum) WHERE a.attrelid IN ('shop.orders'::regclass,
  'shop.customer'::regclass) AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attrelid, a.attnum;

SELECT attr.conname, array_agg(CAST(attr.attname AS TEXT) ORDER BY attr.ord) AS cols, min(attr.description) FROM (SELECT con.conrelid, con.conname,
  con.description, con.ord, pg_attribute.attname FROM pg_catalog.pg_attribute JOIN (SELECT conrelid, conname, conindid, unnest(conkey) AS attnum,
  generate_subscripts(conkey, 1) AS ord, description FROM pg_catalog.pg_constraint LEFT OUTER JOIN pg_description ON objoid = pg_constraint.oid WHERE
  contype = 'p' AND connamespace = 'shop'::regnamespace) AS con ON pg_attribute.attnum = con.attnum AND attrelid = con.conrelid) AS attr GROUP BY
  attr.conrelid, attr.conname ORDER BY 1;

SELECT indexrelid::regclass, unnest(indkey), generate_subscripts(indkey, 1), indoption, indkey::varchar, indkey[0], array_to_string(indkey, ' '),
  indkey::int2[], pg_get_expr(indpred, indrelid), pg_get_expr(indexprs, indrelid), pg_get_indexdef(indexrelid) FROM pg_index WHERE
  indrelid::regclass::text LIKE 'shop.%' ORDER BY indexrelid::regclass::text, 3;

SELECT conname, pg_get_constraintdef(oid), pg_get_constraintdef(oid, true), contype, conkey, confkey, pg_get_expr(conbin, conrelid) FROM pg_constraint
  WHERE connamespace = 'shop'::regnamespace ORDER BY 1;

SELECT t.typname, pg_catalog.format_type(t.typbasetype, t.typtypmod), not t.typnotnull, t.typdefault, pg_catalog.pg_type_is_visible(t.oid), n.nspname
  FROM pg_catalog.pg_type t LEFT JOIN pg_catalog.pg_namespace n ON n.oid = t.typnamespace WHERE t.typtype = 'd' AND nspname = 'public';

SELECT t.oid, typarray FROM pg_type t JOIN pg_namespace ns ON typnamespace = ns.oid WHERE typname = 'hstore';

-- DBeaver
SELECT db.* FROM pg_catalog.pg_database db WHERE false;

SELECT datname, pg_encoding_to_char(encoding), datcollate, datallowconn, has_database_privilege(oid, 'CONNECT') FROM pg_catalog.pg_database db WHERE
  datname = current_database();

select string_agg(word, ',') from pg_catalog.pg_get_keywords() where word <> ALL ('{a,abs,absolute,action}'::text[]) AND word < 'b';

SELECT c.relname, c.relkind, c.relnatts, c.relchecks, c.relhasindex, c.relhasrules, c.relreplident, c.reloptions, c.relacl, d.description,
  pg_catalog.pg_get_expr(c.relpartbound, c.oid) as partition_expr, pg_catalog.pg_get_partkeydef(c.oid) as partition_key, pg_relation_size(c.oid) >= 0
  FROM pg_catalog.pg_class c LEFT OUTER JOIN pg_catalog.pg_description d ON d.objoid=c.oid AND d.objsubid=0 AND d.classoid='pg_class'::regclass WHERE
  c.relnamespace='shop'::regnamespace AND c.relkind not in ('i','I','c') ORDER BY 1;

SELECT c.relname, a.attname, a.attnum, a.atttypid, a.attlen, a.atttypmod, a.attndims, a.attbyval, a.attalign, a.attstorage, a.attnotnull,
  a.attidentity, a.attcollation, dep.objid::regclass FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_class c ON (a.attrelid=c.oid) LEFT OUTER JOIN
  pg_depend dep on dep.refobjid = a.attrelid AND dep.deptype = 'i' and dep.refobjsubid = a.attnum and dep.classid = dep.refclassid WHERE NOT
  a.attisdropped AND c.relkind not in ('i','I','c') AND relnamespace = 'shop'::regnamespace AND attnum > 0 ORDER BY 1, a.attnum;

SELECT t.oid, t.typname, t.typlen, t.typbyval, t.typtype, t.typcategory, t.typelem, t.typarray, t.typinput, t.typreceive, t.typalign, t.typstorage,
  t.typcollation, c.relkind, format_type(nullif(t.typbasetype, 0), t.typtypmod) as base_type_name FROM pg_catalog.pg_type t LEFT OUTER JOIN
  pg_catalog.pg_type et ON et.oid=t.typelem LEFT OUTER JOIN pg_catalog.pg_class c ON c.oid=t.typrelid WHERE t.oid IN
  (16,17,18,19,20,21,22,23,25,26,114,142,143,700,701,1007,1009,1042,1043,1082,1083,1114,1184,1186,1700,2249,2950,3802) ORDER BY 1;

SELECT current_schema(), session_user, current_schemas(true), current_setting('server_version_num')::int / 10000, current_setting('max_index_keys'),
  current_setting('max_identifier_length'), current_setting('nope', true);

SELECT name, setting, vartype FROM pg_settings WHERE name IN ('standard_conforming_strings', 'max_index_keys', 'default_transaction_isolation',
  'lc_collate', 'server_encoding', 'integer_datetimes', 'block_size') ORDER BY 1;

-- Grafana
SELECT quote_ident(table_name) AS "table" FROM information_schema.tables WHERE quote_ident(table_schema) NOT IN ('information_schema', 'pg_catalog')
  AND table_schema IN (SELECT CASE WHEN trim(s[i]) = '"$user"' THEN user ELSE trim(s[i]) END FROM
  generate_series(array_lower(string_to_array(current_setting('search_path'), ','), 1), array_upper(string_to_array(current_setting('search_path'),
  ','), 1)) AS i, string_to_array(current_setting('search_path'), ',') s) ORDER BY 1;

SELECT quote_ident(column_name) AS "column", data_type AS "type" FROM information_schema.columns WHERE CASE WHEN
  array_length(parse_ident('shop.items'), 1) = 2 THEN quote_ident(table_schema) = (parse_ident('shop.items'))[1] AND quote_ident(table_name) =
  (parse_ident('shop.items'))[2] ELSE false END ORDER BY 1;

SELECT extversion FROM pg_extension WHERE extname = 'timescaledb';

-- DataGrip
select N.oid::bigint > 0 as id, N.xmin::text::bigint > 0 as state_number, nspname as name, D.description from pg_catalog.pg_namespace N left join
  pg_catalog.pg_description D on N.oid = D.objoid where nspname = 'shop' order by case when nspname = pg_catalog.current_schema() then -1::bigint else
  N.oid::bigint end;

select case when pg_catalog.pg_is_in_recovery() then null else (pg_catalog.txid_current() % 4294967296)::varchar::bigint end > 0, round(extract(epoch
  from pg_postmaster_start_time() at time zone 'UTC')) > 0;

select L.transactionid::varchar::bigint as transaction_id from pg_catalog.pg_locks L where L.transactionid is not null and false order by
  pg_catalog.age(L.transactionid) desc limit 1;

select T.relname, T.relkind, (select pg_catalog.array_agg(inhparent::bigint order by inhseqno)::varchar from pg_catalog.pg_inherits where T.oid =
  inhrelid) as ancestors, T.reltablespace::bigint, T.relpersistence, T.relispartition, pg_catalog.pg_get_userbyid(T.relowner) from pg_catalog.pg_class
  T where relnamespace = 'shop'::regnamespace::oid and relkind in ('r', 'm', 'v', 'f', 'p') and pg_catalog.age(T.xmin) <=
  coalesce(nullif(greatest(pg_catalog.age('0'::varchar::xid), -1), -1), 2147483647) order by 2, 1;

select ind_head.indexrelid::regclass::text, k col_idx, k <= indnkeyatts in_key, ind_head.indkey[k-1] column_position, ind_head.indoption[k-1]
  column_options, ind_head.indcollation[k-1] as collation, case when indexprs is null then null when ind_head.indkey[k-1] = 0 then chr(27) ||
  pg_catalog.pg_get_indexdef(ind_head.indexrelid, k::int, true) else pg_catalog.pg_get_indexdef(ind_head.indexrelid, k::int, true) end as expression,
  amcanorder can_order from pg_catalog.pg_index ind_head join pg_catalog.pg_class ind_stor on ind_stor.oid = ind_head.indexrelid cross join
  unnest(ind_head.indkey) with ordinality u(u, k) cross join pg_catalog.pg_indexam_has_property(ind_stor.relam, 'can_order') amcanorder where
  ind_stor.relnamespace = 'shop'::regnamespace order by 1, k;

select pg_index_column_has_property('shop.orders_customer_total_idx'::regclass, 2, 'desc'),
  pg_index_column_has_property('shop.orders_customer_total_idx'::regclass, 1, 'nulls_last'), pg_index_has_property('shop.orders_pkey'::regclass,
  'index_scan');

select R.ev_class::regclass::text, R.rulename, pg_catalog.translate(ev_type, '1234', 'SUID'), R.ev_enabled, R.is_instead from pg_catalog.pg_rewrite R
  where ev_class in (select oid from pg_class where relnamespace = 'shop'::regnamespace);

select conname, conexclop, array(select unnest::regoper::varchar from unnest(conexclop)), conkey::int[] from pg_constraint where connamespace =
  'shop'::regnamespace order by 1;

select name, is_dst from pg_catalog.pg_timezone_names where name = 'Europe/Oslo' union distinct select abbrev as name, is_dst from
  pg_catalog.pg_timezone_abbrevs where abbrev = 'CEST' order by 1;

select rolname, rolsuper, rolcanlogin, rolconnlimit, rolvaliduntil, rolconfig from pg_roles where rolname = 'reader';

select usesuper from pg_user where usename = current_user;

select D.refobjid::regclass::text, D.refobjsubid, D.objid::regclass::text from pg_depend D join pg_class C_SEQ on D.objid = C_SEQ.oid and D.classid =
  'pg_class'::regclass::oid join pg_class C_TAB on D.refobjid = C_TAB.oid and D.refclassid = 'pg_class'::regclass::oid where C_SEQ.relkind = 'S' and
  C_TAB.relkind = 'r' and D.refobjsubid <> 0 and (D.deptype = 'a' or D.deptype = 'i') order by 1;

select pg_catalog.oidvectortypes(proargtypes), pg_get_function_result(oid), pg_get_function_arguments(oid) from pg_proc where proname = 'initcap';

-- Others
select information_schema._pg_truetypid(a.*, t.*), information_schema._pg_char_max_length(information_schema._pg_truetypid(a.*, t.*),
  information_schema._pg_truetypmod(a.*, t.*)) from pg_attribute a join pg_type t on t.oid = atttypid where attrelid = 'shop.customer'::regclass and
  attname = 'name';

select pg_column_is_updatable('notes'::regclass, 1::int2, false), pg_relation_is_updatable('notes'::regclass, false),
  pg_relation_is_updatable('totals'::regclass, false), row_security_active('notes'), pg_encoding_max_length(6), pg_partition_root('notes'),
  pg_relation_filenode('totals');

select pg_column_size(1), pg_column_size(1::bigint), pg_trigger_depth(), pg_jit_available(), pg_last_xact_replay_timestamp(), pg_sleep_for('1 ms');

select pg_describe_object('pg_class'::regclass, 'notes'::regclass, 1);

select pg_current_xact_id()::text::bigint > 0;

select * from pg_indexes where schemaname = 'shop' order by 3;

select * from pg_sequences order by 2;

select * from pg_tables where schemaname = 'shop' order by 2;

select format('%I.%I','public','notes')::regclass, to_regclass('nope'), 'int'::regtype, 'varchar(3)[]'::regtype, 'now'::regproc, 23::regtype,
  'shop.orders'::regclass::text, 0::regclass, 0::regproc, format_type(1043, 14), format_type(1042, -1), format_type(1042, NULL), format_type(1186,
  458751);

select count(*) > 0 from pg_class c, pg_namespace n where c.relnamespace = n.oid and c.relname = 'pg_class'::name and n.nspname = 'pg_catalog'::text
  and c.relname ~ '^(pg_class)$' COLLATE pg_catalog.default;

SELECT * FROM information_schema.tables WHERE table_schema = 'shop' ORDER BY table_name;

SELECT * FROM information_schema.columns WHERE table_schema = 'shop' ORDER BY table_name, ordinal_position;

SELECT schemaname, matviewname, matviewowner, hasindexes, ispopulated FROM pg_matviews ORDER BY 2;
