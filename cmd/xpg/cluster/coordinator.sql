-- What every cluster's coordinator has, whatever its tables.
CREATE EXTENSION IF NOT EXISTS postgres_fdw;
CREATE SCHEMA IF NOT EXISTS xpg_cluster;

CREATE TABLE IF NOT EXISTS xpg_cluster.tables (
  name text PRIMARY KEY,
  load_schema text NOT NULL,
  views text[] NOT NULL
);

CREATE TABLE IF NOT EXISTS xpg_cluster.shares (
  table_name text REFERENCES xpg_cluster.tables ON DELETE CASCADE,
  site int,
  address text NOT NULL,
  documents bigint NOT NULL,
  subtrees bigint NOT NULL,
  bytes bigint NOT NULL,
  PRIMARY KEY (table_name, site)
);

-- At a site, path and namespaces are arguments. node is NULL if no site has it whole.
CREATE TABLE IF NOT EXISTS xpg_cluster.nodes (
  _table text, _site int, path text, namespaces text[], goid bigint, node text
) PARTITION BY LIST (_table);

-- The text of a node that no site has whole. At a site, goid is an argument.
CREATE TABLE IF NOT EXISTS xpg_cluster.parts (
  _table text, _site int, goid bigint, place bigint, rank bigint, part text
) PARTITION BY LIST (_table);

CREATE OR REPLACE FUNCTION xpg_cluster.table_name(tbl text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT AS $$
  SELECT array_to_string(CASE WHEN parts[1] = 'public' AND cardinality(parts) > 1 THEN parts[2:] ELSE parts END, '.')
  FROM parse_ident(tbl) parts
$$;

CREATE OR REPLACE FUNCTION xpg_cluster.fail_if_missing(tbl text) RETURNS boolean
LANGUAGE plpgsql STABLE STRICT AS $$
BEGIN
  IF NOT EXISTS (SELECT FROM xpg_cluster.tables WHERE name = xpg_cluster.table_name(tbl)) THEN
    RAISE undefined_table USING MESSAGE = format('the cluster has no table %L', tbl);
  END IF;
  RETURN false;
END
$$;

CREATE OR REPLACE FUNCTION xpg_cluster.assemble(tbl text, node bigint) RETURNS text
LANGUAGE plpgsql STABLE SET plan_cache_mode = force_custom_plan AS $$
BEGIN
  RETURN (
    SELECT string_agg(part, '' ORDER BY place, rank)
    FROM (
      SELECT place, min(rank) AS rank, part
      FROM (SELECT * FROM xpg_cluster.parts WHERE _table = tbl AND goid = node OFFSET 0) sent
      GROUP BY place, part
    ) once);
END
$$;

-- The planner inlines this, so a query that does not use node does not fetch it.
-- OFFSET 0 keeps the sort here: sites that sort are asked one after another.
CREATE OR REPLACE FUNCTION public.xpath_nodes(tbl text, path text, namespaces text[] DEFAULT '{}')
RETURNS TABLE (goid bigint, node xml) LANGUAGE sql STABLE AS $$
  SELECT goid, XMLPARSE(CONTENT coalesce(node, xpg_cluster.assemble(xpg_cluster.table_name($1), goid)))
  FROM (
    SELECT DISTINCT ON (goid) goid, node
    FROM (
      SELECT n.goid, n.node FROM xpg_cluster.nodes n
      WHERE n._table = xpg_cluster.table_name($1) AND n.path = $2 AND n.namespaces = $3
      UNION ALL
      SELECT NULL, NULL WHERE xpg_cluster.fail_if_missing($1)
      OFFSET 0
    ) sent
    ORDER BY goid
  ) once
$$;
