package builtin

import (
	"regexp"
	"slices"
	"strings"
)

var standardXML = strings.Fields(`xml xmlagg xmlcomment xmlconcat2 xmlexists xmlvalidate xpath xpath_exists xml_in xml_out xml_recv xml_send
	xml_is_well_formed xml_is_well_formed_content xml_is_well_formed_document`)

// OnlyXPG reports whether a function that xpg has is missing from PostgreSQL 15.
func OnlyXPG(name string) bool {
	return (strings.HasPrefix(name, "xml") || strings.HasPrefix(name, "xp")) && !slices.Contains(standardXML, name) || strings.HasPrefix(name, "pg_input_")
}

// absentFamilies matches the functions in PostgreSQL's manual that xpg lacks.
var absentFamilies = regexp.MustCompile(`^(` + strings.Join([]string{
	// Ranges and enums.
	`(int[48]|num|ts|tstz|date)?(multi)?range|range_(agg|intersect_agg|merge)|isempty|(lower|upper)_in[cf]|enum_(first|last|range)`,
	// Text search.
	`(json_|jsonb_|array_)?to_tsvector|(plain|phrase|websearch_)?to_tsquery|ts_\w+|tsvector_\w+|tsquery_phrase|setweight|strip|numnode|querytree`,
	// Geometry.
	`point|line|lseg|box|bound_box|path|polygon|circle|area|center|diagonal|diameter|height|width|radius|slope|npoints|isclosed|isopen|pclose|popen`,
	// Networks, money, encodings and seeds.
	`abbrev|broadcast|hostmask|netmask|network|set_masklen|inet_(merge|same_family)|cidr|macaddr8?|money|cash_words|to_ascii|setseed`,
	// Administration.
	`lo_\w+|loread|lowrite|txid_\w+|pg_notify|pg_stat_\w+|pg_ls_\w+|pg_read_\w+|pg_reload_conf`,
	`pg_\w*(wal|replication|snapshot|xact|backup|logical)\w*`,
}, "|") + `)$`)
