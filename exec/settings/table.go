package settings

import (
	"math"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"xpg/internal/types"
)

// ServerVersion is what xpg reports, since clients choose their catalog queries by it.
const ServerVersion = "15.0"

var (
	messageLevels   = []string{"debug5", "debug4", "debug3", "debug2", "debug1", "log", "info", "notice", "warning", "error"}
	isolationLevels = []string{"serializable", "repeatable read", "read committed", "read uncommitted"}
	intervalStyles  = []string{"postgres", "postgres_verbose", "sql_standard", "iso_8601"}
)

var parameters = slices.Concat(effective(), preset(), tolerated())

var byName = func() map[string]*parameter {
	names := map[string]*parameter{}
	for _, p := range parameters {
		names[strings.ToLower(p.name)] = p
	}
	return names
}()

func boolean(name, boot, description string) *parameter {
	return &parameter{name: name, kind: boolKind, boot: boot, description: description}
}

func text(name, boot, description string) *parameter {
	return &parameter{name: name, kind: stringKind, boot: boot, description: description}
}

func enum(name, boot, description string, choices ...string) *parameter {
	return &parameter{name: name, kind: enumKind, boot: boot, description: description, choices: choices}
}

func integer(name, boot, description, unit string, low, high int64) *parameter {
	return &parameter{name: name, kind: integerKind, boot: boot, description: description, unit: unit, min: low, max: high}
}

func timeout(name, description string, field func(*Settings) *time.Duration) *parameter {
	return integer(name, "0", description, "ms", 0, math.MaxInt32).
		keepsNumber(func(s *Settings, n int64) { *field(s) = time.Duration(n) * time.Millisecond })
}

func (p *parameter) report() *parameter { p.reported = true; return p }
func (p *parameter) fix() *parameter    { p.fixed = true; return p }
func (p *parameter) hide() *parameter   { p.hidden = true; return p }
func (p *parameter) spare() *parameter  { p.spared = true; return p }

func (p *parameter) parses(apply func(*Settings, string) (string, bool)) *parameter {
	p.apply = func(s *Settings, value string) (string, error) {
		shown, valid := apply(s, value)
		if !valid {
			return "", p.invalid(value)
		}
		return shown, nil
	}
	return p
}

func (p *parameter) keeps(keep func(s *Settings, value string)) *parameter {
	return p.parses(func(s *Settings, value string) (string, bool) {
		keep(s, value)
		return value, true
	})
}

func (p *parameter) keepsChoice(keep func(s *Settings, choice int)) *parameter {
	return p.keeps(func(s *Settings, value string) { keep(s, slices.Index(p.choices, value)) })
}

func (p *parameter) keepsNumber(keep func(s *Settings, n int64)) *parameter {
	return p.parses(func(s *Settings, value string) (string, bool) {
		n, err := p.integer(value)
		keep(s, n)
		return value, err == nil
	})
}

// effective lists the parameters that change what xpg does.
func effective() []*parameter {
	return []*parameter{
		text("application_name", "", "Names the client in logs and in pg_stat_activity.").report().parses(applicationName),
		text("client_encoding", "UTF8", "The encoding of the client's text.").report().parses(clientEncoding),
		text("DateStyle", "ISO, MDY", "How dates are written, and the order of their fields.").report().parses(dateStyle),
		text("TimeZone", "UTC", "The zone in which timestamps are read and written.").report().parses(timeZone),
		text("search_path", `"$user", public`, "The schemas searched for an unqualified name.").parses(searchPath),
		enum("IntervalStyle", "postgres", "How intervals are written.", intervalStyles...).report().
			keepsChoice(func(s *Settings, choice int) { s.Env.IntervalStyle = types.IntervalStyle(choice) }),
		enum("bytea_output", "hex", "How bytea is written.", "escape", "hex").
			keepsChoice(func(s *Settings, choice int) { s.Env.ByteaEscape = choice == 0 }),
		enum("xmloption", "content", "Whether text that becomes xml must be a document.", "content", "document").
			keepsChoice(func(s *Settings, choice int) { s.Env.XMLDocument = choice == 1 }),
		enum("xmlbinary", "base64", "How bytea is written in XML.", "base64", "hex").
			keepsChoice(func(s *Settings, choice int) { s.Env.XMLBinaryHex = choice == 1 }),
		boolean("quote_all_identifiers", "off", "Whether generated SQL quotes every name.").
			keeps(func(s *Settings, value string) { s.Env.QuoteAll = value == "on" }),
		enum("client_min_messages", "notice", "The least severe notice that is sent.", messageLevels...).
			keepsChoice(func(s *Settings, choice int) { s.quietBelow = choice }),
		integer("extra_float_digits", "1", "Above 0, floats are written exactly; else digits are dropped.", "", -15, 3).
			keepsNumber(func(s *Settings, n int64) { s.Env.ExtraFloatDigits = int(n) }),
		integer("work_mem", "64MB", "The memory that a sort or a hash may use before it spills.", "kB", 64, math.MaxInt32).
			keepsNumber(func(s *Settings, n int64) { s.WorkMem = n << 10 }),

		timeout("statement_timeout", "The longest that a statement may run.",
			func(s *Settings) *time.Duration { return &s.StatementTimeout }),
		timeout("lock_timeout", "The longest wait for a lock.",
			func(s *Settings) *time.Duration { return &s.LockTimeout }),
		timeout("idle_in_transaction_session_timeout", "The longest that a session may idle in a transaction.",
			func(s *Settings) *time.Duration { return &s.IdleInTransactionTimeout }),
		timeout("idle_session_timeout", "The longest that a session may idle outside a transaction.",
			func(s *Settings) *time.Duration { return &s.IdleTimeout }),

		enum("default_transaction_isolation", "read committed", "The isolation level of new transactions.", isolationLevels...).
			keeps(func(s *Settings, value string) { s.DefaultModes.Isolation = value }),
		boolean("default_transaction_read_only", "off", "Whether new transactions are read-only.").report().
			keeps(func(s *Settings, value string) { s.DefaultModes.ReadOnly = value == "on" }),
		boolean("default_transaction_deferrable", "off", "Whether new transactions are deferrable.").
			keeps(func(s *Settings, value string) { s.DefaultModes.Deferrable = value == "on" }),
		enum("transaction_isolation", "read committed", "The isolation level of this transaction.", isolationLevels...).spare(),
		boolean("transaction_read_only", "off", "Whether this transaction is read-only.").spare(),
		boolean("transaction_deferrable", "off", "Whether this transaction is deferrable.").spare(),
		text("role", "none", "The role whose privileges apply.").hide().spare(),
		text("session_authorization", "", "The session's user.").hide().spare().report(),
		text("xpg.disabled_rules", "", "The rewrite rules that are switched off, separated by commas.").
			keeps(func(s *Settings, value string) { s.DisabledRules = value }),
		boolean("xpg.share_marks", "off", "Whether COPY reads documents with the marks that xpg cluster load writes.").
			keeps(func(s *Settings, value string) { s.Env.XMLShares = value == "on" }),
		boolean("xpg.portable", "off", "Whether the catalogs describe only what PostgreSQL can restore, for pg_dump.").
			keeps(func(s *Settings, value string) { s.Portable = value == "on" }),
		boolean("xpg.path_shorten", "on", "Whether paths lose the leading steps that the schema implies.").
			keeps(func(s *Settings, value string) { s.Paths.NoShorten = value == "off" }),
		boolean("xpg.path_complement", "on", "Whether a path may run as an extent less the other paths to it.").
			keeps(func(s *Settings, value string) { s.Paths.NoComplement = value == "off" }),
		boolean("xpg.value_index", "on", "Whether paths may start from the value and word indexes.").
			keeps(func(s *Settings, value string) { s.Paths.NoValueIndex = value == "off" }),
		integer("max_parallel_workers_per_gather", strconv.Itoa(runtime.GOMAXPROCS(0)-1), "How many more goroutines a large path may use.", "", 0, 1024).
			keeps(func(s *Settings, value string) { s.Paths.Workers, _ = strconv.Atoi(value) }),
	}
}

// preset lists what only describes the server.
func preset() []*parameter {
	list := []*parameter{
		text("server_version", ServerVersion, "The PostgreSQL version that the server follows.").report(),
		integer("server_version_num", "150000", "The same, as a number.", "", 150000, 150000),
		text("server_encoding", "UTF8", "The encoding of stored text.").report(),
		text("lc_collate", "C", "The order of text."),
		text("lc_ctype", "C.UTF-8", "Where letter case and the classes of characters come from."),
		boolean("integer_datetimes", "on", "Whether times are integers.").report(),
		boolean("in_hot_standby", "off", "Whether the server is a standby.").report(),
		boolean("is_superuser", "off", "Whether the current user is a superuser.").report().hide().spare(),
		boolean("ssl", "off", "Whether the server offers TLS."),
		boolean("fsync", "on", "Whether commits are synced to disk."),
		boolean("data_checksums", "on", "Whether stored blocks have checksums."),
		integer("max_connections", "0", "The most sessions at one time.", "", 0, math.MaxInt32),
		integer("superuser_reserved_connections", "0", "How many superusers may be logged in even when the server is full.", "", 0, math.MaxInt32),
		integer("max_prepared_transactions", "0", "The most two-phase transactions.", "", 0, 0),
		integer("max_identifier_length", "63", "The longest name, in bytes.", "", 63, 63),
		integer("max_index_keys", "32", "The most columns in an index.", "", 32, 32),
		integer("max_function_args", "100", "The most arguments of a function.", "", 100, 100),
		integer("block_size", "8192", "The size of a page in pg_class.relpages.", "", 8192, 8192),
		integer("port", "0", "The TCP port that the client connected to.", "", 0, math.MaxUint16),
		integer("track_activity_query_size", "1024", "How much of a query pg_stat_activity shows, in bytes.", "", 1024, 1024),
		boolean("track_activities", "on", "Whether pg_stat_activity is kept."),
		boolean("track_counts", "on", "Whether scans and changed rows are counted."),
		enum("wal_level", "minimal", "How much is logged for replicas, of which there are none.", "minimal", "replica", "logical"),
	}
	const absent = "Describes a part of PostgreSQL that xpg lacks."
	for name := range strings.FieldsSeq("archive_mode autovacuum hot_standby logging_collector track_commit_timestamp track_io_timing") {
		list = append(list, boolean(name, "off", absent))
	}
	for name := range strings.FieldsSeq("max_replication_slots max_wal_senders max_logical_replication_workers") {
		list = append(list, integer(name, "0", absent, "", 0, 0))
	}
	for name := range strings.FieldsSeq("cluster_name shared_preload_libraries synchronous_standby_names") {
		list = append(list, text(name, "", absent))
	}
	list = append(list, text("log_destination", "stderr", "Where the log goes."), enum("log_statement", "none", "Which statements are logged whatever they take.", "none"),
		integer("shared_buffers", "0", "The memory for cached blocks.", "kB", 0, math.MaxInt32),
		integer("log_min_duration_statement", "-1", "The time from which a statement is logged.", "ms", -1, math.MaxInt32))
	for _, p := range list {
		p.internal = true
	}
	return list
}

// tolerated lists PostgreSQL's parameters that clients set. Either they cannot
// change an answer, or they are fixed at the value that describes xpg.
func tolerated() []*parameter {
	const inert = "Accepted for PostgreSQL's clients, without effect."
	list := []*parameter{
		boolean("standard_conforming_strings", "on", "Whether a backslash is ordinary in a string.").report().fix(),
		boolean("array_nulls", "on", "Whether NULL in an array's text is a null.").fix(),
		boolean("transform_null_equals", "off", "Whether = NULL means IS NULL.").fix(),
		boolean("default_with_oids", "off", "Whether tables have OIDs.").fix().hide(),
		text("default_tablespace", "", "The tablespace of new tables.").fix(),
		text("default_table_access_method", "heap", "The access method of new tables.").fix(),
		text("timezone_abbreviations", "Default", "The set of zone abbreviations.").fix(),
		enum("password_encryption", "scram-sha-256", "How passwords are hashed.", "md5", "scram-sha-256").fix(),
		enum("session_replication_role", "origin", "Whether foreign keys are checked.", "origin", "replica", "local").fix(),
		integer("transaction_timeout", "0", "The longest that a transaction may last.", "ms", 0, math.MaxInt32).fix(),
		enum("synchronous_commit", "on", inert, "local", "remote_write", "remote_apply", "on", "off"),
		enum("backslash_quote", "safe_encoding", inert, "safe_encoding", "on", "off"),
		enum("plan_cache_mode", "auto", inert, "auto", "force_generic_plan", "force_custom_plan"),
		text("restrict_nonsystem_relation_kind", "", inert),
		text("default_text_search_config", "pg_catalog.simple", inert),
		integer("maintenance_work_mem", "64MB", inert, "kB", 1024, math.MaxInt32),
		integer("deadlock_timeout", "1s", inert, "ms", 1, math.MaxInt32),
		integer("effective_cache_size", "4GB", inert, "kB", 1, math.MaxInt32),
		integer("temp_buffers", "8MB", inert, "kB", 1, math.MaxInt32),
		enum("default_toast_compression", "pglz", inert, "pglz", "lz4"),
		text("temp_tablespaces", "", "The tablespaces of temporary tables.").fix(),
		enum("constraint_exclusion", "partition", inert, "partition", "on", "off"),
	}
	for name, boot := range map[string]string{
		"random_page_cost": "4", "seq_page_cost": "1", "cpu_tuple_cost": "0.01", "cursor_tuple_fraction": "0.1",
		"parallel_setup_cost": "1000", "parallel_tuple_cost": "0.1", "hash_mem_multiplier": "2",
	} {
		list = append(list, &parameter{name: name, kind: realKind, boot: boot, description: inert})
	}
	for name, boot := range map[string]string{
		"join_collapse_limit": "8", "from_collapse_limit": "8", "default_statistics_target": "100",
		"max_parallel_workers": "8", "max_parallel_maintenance_workers": "2",
	} {
		list = append(list, integer(name, boot, inert, "", 0, math.MaxInt32))
	}
	for name := range strings.FieldsSeq("lc_messages lc_monetary lc_numeric lc_time") {
		list = append(list, text(name, "C", inert))
	}
	for name := range strings.FieldsSeq("tcp_keepalives_idle tcp_keepalives_interval tcp_keepalives_count") {
		list = append(list, integer(name, "0", inert, "", 0, math.MaxInt32))
	}
	for name := range strings.FieldsSeq(`check_function_bodies escape_string_warning row_security synchronize_seqscans jit geqo
		enable_seqscan enable_indexscan enable_indexonlyscan enable_bitmapscan enable_hashjoin enable_mergejoin
		enable_nestloop enable_hashagg enable_sort enable_material enable_memoize enable_incremental_sort enable_tidscan`) {
		list = append(list, boolean(name, "on", inert))
	}
	return list
}
