package cluster

import (
	"cmp"
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
)

// libpqOptions are the options of a connection that both this program and the
// coordinator's postgres_fdw act on.
var libpqOptions = strings.Fields(`host port dbname user password connect_timeout application_name options
	sslmode sslrootcert sslcert sslkey sslpassword sslcertmode sslsni sslnegotiation channel_binding require_auth
	target_session_attrs min_protocol_version max_protocol_version krbsrvname`)

// personalOptions go into the user mapping, which other roles cannot read.
var personalOptions = []string{"user", "password", "sslcert", "sslkey", "sslpassword"}

// connectionOptions returns the options with which the coordinator connects as a
// connection string does. config is the string as the driver has read it.
func connectionOptions(text string, config *pgx.ConnConfig) map[string]string {
	options := map[string]string{}
	written := writtenOptions(text)
	for _, name := range slices.Sorted(maps.Keys(written)) {
		_, isSetting := config.RuntimeParams[name]
		switch {
		case name == "options":
			options[name] = written[name] + options[name]
		case slices.Contains(libpqOptions, name):
			options[name] = written[name]
		case isSetting && name != "client_encoding": // postgres_fdw chooses the encoding.
			options["options"] += " -c " + inOptions.Replace(name+"="+written[name])
		}
	}
	// These may have come from the environment or a password file, which the coordinator lacks.
	options["host"], options["port"] = addresses(config)
	options["dbname"], options["user"], options["password"] = config.Database, config.User, config.Password
	options["connect_timeout"] = cmp.Or(options["connect_timeout"], strconv.Itoa(int(config.ConnectTimeout.Seconds())))
	return options
}

var inOptions = strings.NewReplacer(`\`, `\\`, " ", `\ `, "\t", "\\\t", "\n", "\\\n", "\r", "\\\r")

// addresses lists the hosts that the driver would try, and their ports.
func addresses(config *pgx.ConnConfig) (hosts, ports string) {
	host, port := config.Host, config.Port
	hosts, ports = host, strconv.Itoa(int(port))
	for _, next := range config.Fallbacks {
		// A host comes twice if it is tried with TLS and without.
		if next.Host != host || next.Port != port {
			host, port = next.Host, next.Port
			hosts, ports = hosts+","+host, ports+","+strconv.Itoa(int(port))
		}
	}
	return hosts, ports
}

var (
	urlQuery    = regexp.MustCompile(`(?s)^postgres(?:ql)?://(?:[^@/]*@)?[^?]*\??(.*)`)
	keywordPair = regexp.MustCompile(`(?s)([^=\s\v]+)[\s\v]*=[\s\v]*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s\v\\]|\\.)*))`)
	escapedByte = regexp.MustCompile(`(?s)\\(.)`)
)

// writtenOptions returns a URL's parameters, or the pairs of a keyword string. The
// driver has checked the text, but does not give them out.
func writtenOptions(text string) map[string]string {
	options := map[string]string{}
	query := urlQuery.FindStringSubmatch(text)
	if query == nil {
		for _, pair := range keywordPair.FindAllStringSubmatch(text, -1) {
			options[pair[1]] = escapedByte.ReplaceAllString(pair[2]+pair[3], "$1")
		}
		return options
	}
	for pair := range strings.SplitSeq(query[1], "&") {
		name, value, _ := strings.Cut(pair, "=")
		name, value = percentDecoded(name), percentDecoded(value)
		if name == "ssl" && value == "true" {
			name, value = "sslmode", "require"
		}
		if name != "" {
			options[name] = value
		}
	}
	return options
}

func percentDecoded(text string) string {
	decoded, _ := url.PathUnescape(strings.Trim(text, " ")) // The driver has refused a bad escape.
	return decoded
}

// connectionString spells the "name=value" options of a foreign server and its user
// mapping as a keyword string, without those that are postgres_fdw's own.
func connectionString(options []string) string {
	var pairs []string
	for _, option := range options {
		if name, value, _ := strings.Cut(option, "="); slices.Contains(libpqOptions, name) {
			pairs = append(pairs, name+"='"+inQuotes.Replace(value)+"'")
		}
	}
	return strings.Join(pairs, " ")
}

var inQuotes = strings.NewReplacer(`\`, `\\`, `'`, `\'`)
