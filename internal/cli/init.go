package cli

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/mesosweep/mesosweep/internal/config"
	"github.com/mesosweep/mesosweep/internal/param"
)

func (p *program) initFile() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented campaign file",
		Long:  "Writes campaign.yaml, or the named file, or with - to standard output. It overwrites nothing.",
		Example: `  starter init && starter sweep --config campaign.yaml
  starter init --schema > campaign.schema.json`,
		Args: cobra.MaximumNArgs(1),
	}
	schema := cmd.Flags().Bool("schema", false, "print the JSON Schema of campaign files instead, for an editor")
	return p.command(cmd, 0, func(_ context.Context, in invocation) error {
		name, content := "campaign.yaml", config.Starter()
		if *schema {
			name, content = "-", string(config.Schema())
		}
		if len(in.args) > 0 {
			name = in.args[0]
		}
		if name == "-" {
			_, err := io.WriteString(in.out, content)
			return err
		}
		file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if errors.Is(err, fs.ErrExist) {
			return param.Errorf("%s exists, and is not overwritten: name another file", name)
		}
		if err != nil {
			return err
		}
		_, err = file.WriteString(content)
		if err = errors.Join(err, file.Close()); err == nil && !*schema {
			in.say("wrote %[1]s: edit it, and run `starter sweep --config %[1]s`", quoted(name))
		}
		return err
	})
}
