package cli

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"skill/internal/client"
)

func (a *app) rawCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "raw JSON",
		Short: "Send any request, and print the reply",
		Long:  `Send a request as it is, and print the reply. "-" reads the request from standard input.`,
		Example: `  skill raw '{"command":"status"}'
  skill raw '{"command":"search","start_utc":1772402400,"end_utc":1772403000,"k":3}'`,
		Args: cobra.ExactArgs(1),
		RunE: a.withDaemon(func(args []string) error { return a.sendRaw(args[0]) }),
	}
}

func (a *app) sendRaw(argument string) (err error) {
	request := []byte(argument)
	if argument == "-" {
		if request, err = io.ReadAll(a.In); err != nil {
			return fmt.Errorf("reading the request: %w", err)
		}
	}
	reply, err := a.daemon.Raw(a.ctx, request)
	var indented bytes.Buffer
	if !a.json && json.Indent(&indented, reply, "", "  ") == nil {
		// The reply is JSON either way, and a failure also goes to standard error.
		_, writeErr := fmt.Fprintf(a.Out, "%s\n", indented.Bytes())
		return cmp.Or(err, writeErr)
	}
	return show(a, client.Reply[any]{JSON: reply}, err, nil)
}
