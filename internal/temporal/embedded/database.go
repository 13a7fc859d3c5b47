package embedded

import (
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"hash/crc32"
	"log/slog"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"go.temporal.io/server/common/config"
	"go.temporal.io/server/common/persistence/sql/sqlplugin"
	plugin "go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	schema "go.temporal.io/server/schema/sqlite"
	"google.golang.org/protobuf/types/known/durationpb"
	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/mesosweep/mesosweep/internal/temporal/discovery"
)

const (
	databaseFile = "temporal.db"
	// retention is how long a closed workflow is kept. Its pages are then reused.
	retention = time.Hour
)

// schemaStamp is stored with the schema, and tells a file of another server version.
var schemaStamp = int32(crc32.ChecksumIEEE([]byte(schema.Version+" "+schema.VisibilityVersion))>>1 | 1)

var errUnusable = errors.New("unusable")

// database is the path of the SQLite file. It holds scheduling only, so it can always be started afresh.
type database string

// prepare makes the file fit for a server, and returns the server's settings for it.
func (d database) prepare(logger *slog.Logger) (*config.SQL, error) {
	err := d.withConnection(d.checkOrCreate)
	if isDamage(err) {
		logger.Warn("the embedded server's database was set aside and started afresh; results and checkpoints are safe in the store, "+
			"and an unfinished campaign continues when you run or resume it", "cause", err, "file", string(d)+".damaged")
		if err = d.setAside(); err == nil {
			err = d.withConnection(d.checkOrCreate)
		}
	}
	if err != nil {
		return nil, err
	}
	settings := &config.SQL{PluginName: plugin.PluginName, DatabaseName: d.uriPath(), ConnectAttributes: map[string]string{
		"mode": "rw", "journal_mode": "wal", "synchronous": "normal", "busy_timeout": "10000", "temp_store": "memory",
		// The plugin keeps a connection for ever under these settings. SQLite ignores this one, which
		// stops a later host in this process from inheriting a connection to a file since replaced.
		"mesosweep_host": "h" + rand.Text(),
	}}
	namespace, err := schema.NewNamespaceConfig(clusterName, discovery.Namespace, false, nil)
	if err != nil {
		return nil, err
	}
	namespace.Detail.Config.Retention = durationpb.New(retention)
	return settings, schema.CreateNamespaces(settings, namespace)
}

func (d database) checkOrCreate(db *sql.DB) error {
	clean := d.takeCleanMark()
	var stamp, tables int32
	if err := db.QueryRow("SELECT user_version, (SELECT count(*) FROM sqlite_schema) FROM pragma_user_version").Scan(&stamp, &tables); err != nil {
		return err
	}
	switch {
	case tables == 0:
		return createSchema(db)
	case stamp != schemaStamp:
		return fmt.Errorf("%w: another version wrote it", errUnusable)
	case clean:
		return nil
	}
	var finding string
	if err := db.QueryRow("PRAGMA quick_check(1)").Scan(&finding); err != nil || finding == "ok" {
		return err
	}
	return fmt.Errorf("%w: %s", errUnusable, strings.Join(strings.Fields(finding), " "))
}

// createSchema uses one transaction, so a first start that is killed leaves an empty file.
func createSchema(db *sql.DB) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // does nothing after Commit
	if err := schema.SetupSchemaOnDB(transaction{tx: tx}); err != nil {
		return err
	}
	if _, err := tx.Exec(fmt.Sprintf("PRAGMA user_version = %d", schemaStamp)); err != nil {
		return err
	}
	return tx.Commit()
}

// transaction offers the one method of AdminDB that the schema's set-up calls.
type transaction struct {
	sqlplugin.AdminDB
	tx *sql.Tx
}

func (t transaction) Exec(statement string, args ...any) error {
	_, err := t.tx.Exec(statement, args...)
	return err
}

// markClean records the file's state after a clean stop. While that holds, the next start skips the
// integrity check, whose time grows with the file. A failure costs only that check.
func (d database) markClean() {
	err := d.withConnection(func(db *sql.DB) error {
		_, err := db.Exec("PRAGMA wal_checkpoint(TRUNCATE)")
		return err
	})
	if err == nil {
		_ = os.WriteFile(string(d)+".clean", []byte(d.state()), 0o600)
	}
}

// takeCleanMark tells whether the file is as a clean stop left it.
func (d database) takeCleanMark() bool {
	state, err := os.ReadFile(string(d) + ".clean")
	return err == nil && os.Remove(string(d)+".clean") == nil && string(state) == d.state()
}

func (d database) state() string {
	info, err := os.Stat(string(d))
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintln(info.Size(), info.ModTime().UnixNano())
}

// setAside keeps the last damaged file only. Its log goes first, so that it is not applied to the new file.
func (d database) setAside() error {
	name := string(d)
	return errors.Join(os.RemoveAll(name+"-wal"), os.RemoveAll(name+"-shm"), os.RemoveAll(name+"-journal"), os.Rename(name, name+".damaged"))
}

func (d database) withConnection(use func(*sql.DB) error) error {
	db, err := sql.Open("sqlite", "file:"+d.uriPath()+"?_pragma=busy_timeout=10000")
	if err != nil {
		return err
	}
	return errors.Join(use(db), db.Close())
}

// uriPath escapes the path for a file: URI, where a folder's ?, # or % would mean something else.
func (d database) uriPath() string {
	path := filepath.ToSlash(string(d))
	if !strings.HasPrefix(path, "/") {
		path = "/" + path // a drive letter
	}
	return "//" + (&url.URL{Path: path}).EscapedPath()
}

func isDamage(err error) bool {
	return errors.Is(err, errUnusable) || hasCode(err, codes.SQLITE_CORRUPT) || hasCode(err, codes.SQLITE_NOTADB)
}

func isDiskFull(err error) bool {
	return errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || hasCode(err, codes.SQLITE_FULL)
}

func hasCode(err error, primary int) bool {
	var fault *sqlite.Error
	return errors.As(err, &fault) && fault.Code()&0xff == primary
}
