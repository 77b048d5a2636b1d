package provision

import "cmp"

// Log says what the node writes to standard error.
type Log struct {
	Level  string `yaml:"level" json:"level" oneof:"debug info warn error"`
	Format string `yaml:"format" json:"format" oneof:"text json"`
}

// WithDefaults returns the section with every setting that was left out filled in.
func (l Log) WithDefaults() Log {
	return Log{Level: cmp.Or(l.Level, "info"), Format: cmp.Or(l.Format, "text")}
}

// Validate has nothing to add to the tags.
func (l Log) Validate() error { return nil }

// Records says how call records are kept in the state directory.
type Records struct {
	Disabled    bool `yaml:"disabled" json:"disabled"`
	MaxFileSize Size `yaml:"max_file_size" json:"max_file_size"`
	// MaxFiles counts the full files that are kept beside the current one.
	MaxFiles int `yaml:"max_files" json:"max_files" max:"10000"`
	// Queue is how many records may wait for the disk.
	Queue int `yaml:"queue" json:"queue" max:"1000000"`
}

// WithDefaults returns the section with every setting that was left out filled in.
func (r Records) WithDefaults() Records {
	r.MaxFileSize = cmp.Or(r.MaxFileSize, 100*MiB)
	r.MaxFiles = cmp.Or(r.MaxFiles, 10)
	r.Queue = cmp.Or(r.Queue, 20_000)
	return r
}

// Validate checks what the tags leave open.
func (r Records) Validate() error {
	var f findings
	f.size("max_file_size", r.MaxFileSize, 4*KiB, 64*GiB)
	return f.err()
}

// Trace bounds what the node remembers of recent calls.
type Trace struct {
	// Memory holds their messages.
	Memory Size `yaml:"memory" json:"memory"`
	// History is how many ended calls can still be listed.
	History int `yaml:"history" json:"history" max:"1000000"`
}

// WithDefaults returns the section with every setting that was left out filled in.
func (t Trace) WithDefaults() Trace {
	t.Memory = cmp.Or(t.Memory, 32*MiB)
	t.History = cmp.Or(t.History, 10_000)
	return t
}

// Validate checks what the tags leave open.
func (t Trace) Validate() error {
	var f findings
	f.size("memory", t.Memory, 64*KiB, 16*GiB)
	return f.err()
}
