package cluster

import (
	"fmt"
	"io"
	"testing"

	"xpg/cmd/xpg/cluster"
	"xpg/cmd/xpg/load"
	"xpg/tests/harness"
)

func TestCoordinatorGetsTheSitesOptions(t *testing.T) {
	site := harness.Start(t)
	r := newRig(t, site.Endpoint)
	for _, text := range []string{
		fmt.Sprintf("host=127.0.0.1 port=%d user=postgres sslmode=disable application_name=shares lock_timeout=5s", site.Port),
		site.URL() + "&application_name=shares&lock_timeout=5s",
	} {
		_, err := cluster.Load(t.Context(), r.coordinatorURL, []string{text}, []string{"../../examples/shop.xml"}, load.Options{Messages: io.Discard})
		harness.Must(t, err)
		r.coordinator.Want(`SELECT srvoptions @> '{sslmode=disable, application_name=shares, "options= -c lock_timeout=5s"}' FROM pg_foreign_server`, "t")
	}
	harness.Must(t, cluster.Drop(t.Context(), r.coordinatorURL, nil, "shop"))
}
