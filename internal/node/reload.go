package node

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"go.uber.org/zap"

	"github.com/bicc-isn/bicc-isn/internal/config"
	"github.com/bicc-isn/bicc-isn/internal/node/logging"
)

// Reloaded says what a reload did.
type Reloaded struct {
	// Changes counts them in words.
	Changes  string
	Warnings []string
	// NeedsRestart are changed keys that keep their old values until then.
	NeedsRestart []string
}

// Config returns the effective configuration: the file's, with the operators' changes.
func (n *Node) Config() *config.Config {
	cfg := *n.config.Load()
	cfg.Plan = n.store.Plan()
	return &cfg
}

// Reload takes a newly loaded configuration over, or fails and changes nothing.
// It ends only the calls on trunks and CICs that the configuration takes away.
func (n *Node) Reload(loaded *config.Config) (Reloaded, error) {
	n.operating.Lock()
	defer n.operating.Unlock()
	before := n.sip.inFile.Swap(&loaded.Trunks)
	diff, err := n.store.Reload(loaded.Plan)
	if err != nil {
		n.sip.inFile.Store(before)
		return Reloaded{}, err
	}
	running := n.config.Load()
	next := *running
	next.Timers, next.Limits, next.Log.Level, next.Warnings = loaded.Timers, loaded.Limits, loaded.Log.Level, loaded.Warnings
	next.Admin = running.Admin.WithCredentialsOf(loaded.Admin)
	if err := n.Do(context.Background(), func(l *Loop) error { l.CSF.Configure(settingsOf(&next)); return nil }); err != nil {
		return Reloaded{}, err
	}
	n.config.Store(&next)
	if n.level != nil {
		n.level.SetLevel(logging.LevelOf(next.Log))
	}

	changes := changedSettings(running, &next)
	if !diff.Empty() || len(changes) == 0 {
		changes = slices.Insert(changes, 0, diff.String())
	}
	result := Reloaded{
		Changes:  strings.Join(changes, ", "),
		Warnings: slices.Concat(loaded.Warnings, n.store.Warnings(), n.refreshSecrets()), NeedsRestart: config.NeedsRestart(&next, loaded),
	}
	n.warn(result.Warnings)
	if len(result.NeedsRestart) > 0 {
		n.log.Warn("some changed keys take effect only after a restart", zap.Strings("keys", result.NeedsRestart))
	}
	n.log.Info("configuration reloaded", zap.String("changes", result.Changes))
	return result, nil
}

func changedSettings(before, after *config.Config) (changes []string) {
	if before.Timers != after.Timers {
		changes = append(changes, "timers changed")
	}
	if before.Limits != after.Limits {
		changes = append(changes, "limits changed")
	}
	if !reflect.DeepEqual(before.Admin, after.Admin) {
		changes = append(changes, "admin credentials changed")
	}
	if before.Log != after.Log {
		changes = append(changes, "log level changed")
	}
	return changes
}
