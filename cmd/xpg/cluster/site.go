package cluster

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

// connectTimeout keeps a site that does not answer from holding everything up.
const connectTimeout = 10 * time.Second

// site is a connection to an xpg.
type site struct {
	number int
	config *pgx.ConnConfig
	// options are those with which the coordinator connects to it.
	options map[string]string
	conn    *pgx.Conn
}

func parseSites(urls []string) ([]*site, error) {
	sites := make([]*site, len(urls))
	for i, text := range urls {
		config, err := parseURL("--site", text)
		if err != nil {
			return nil, err
		}
		sites[i] = &site{number: i + 1, config: config, options: connectionOptions(text, config)}
	}
	return sites, nil
}

func parseURL(flag, text string) (*pgx.ConnConfig, error) {
	config, err := pgx.ParseConfig(text)
	if err != nil {
		return nil, fmt.Errorf("%s takes a form such as postgres://user@host:5432/db: %w", flag, err)
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = connectTimeout
	}
	config.RuntimeParams["client_encoding"], config.RuntimeParams["standard_conforming_strings"] = "UTF8", "on"
	return config, nil
}

func (s *site) address() string {
	return net.JoinHostPort(s.config.Host, strconv.Itoa(int(s.config.Port)))
}

// blame names the site in an error, which may be nil.
func (s *site) blame(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("site %d (%s): %w", s.number, s.address(), err)
}

func (s *site) connect(ctx context.Context) (err error) {
	if s.conn, err = pgx.ConnectConfig(ctx, s.config); err != nil {
		return err
	}
	if is, err := isXpg(ctx, s.conn); err != nil || is {
		return err
	}
	return errors.New("the server is not an xpg")
}

func isXpg(ctx context.Context, conn *pgx.Conn) (is bool, err error) {
	err = conn.QueryRow(ctx, "SELECT current_setting('xpg.share_marks', true) IS NOT NULL").Scan(&is)
	return is, err
}

func (s *site) close() {
	if s.conn != nil {
		// The server rolls back whatever is open.
		_ = s.conn.Close(context.Background())
	}
}

func (s *site) exec(ctx context.Context, statements ...string) error {
	_, err := s.conn.Exec(ctx, strings.Join(statements, ";\n"))
	return err
}

func quoted(names ...string) string { return pgx.Identifier(names).Sanitize() }

// The views of a share that are not those of elements. No element's view has a space in its name.
const (
	nodesView     = "path nodes"
	partsView     = "node parts"
	documentsView = "share documents"
)
