package media

// Shortcut is a stream that the kernel forwards, unseen by its terminations.
type Shortcut interface {
	// Sync brings both terminations' figures up to date.
	Sync()
	// Reclaim does so for the last time, and has the packets come to user space again.
	Reclaim()
}

// Sync brings the figures of the termination and its partner up to date.
func (c *Core) Sync() { c.eachShortcut(Shortcut.Sync) }

// Reclaim comes before any change to the termination, or to what it is joined to.
func (c *Core) Reclaim() { c.eachShortcut(Shortcut.Reclaim) }

func (c *Core) eachShortcut(do func(Shortcut)) {
	if c.Shortcut != nil {
		do(c.Shortcut)
	}
	if p := c.partner; p != nil && p.Shortcut != nil {
		do(p.Shortcut)
	}
}
