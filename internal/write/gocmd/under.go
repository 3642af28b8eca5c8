package gocmd

// Under returns a copy of g whose commands see more on top of the user's overlay.
func (g *Go) Under(more Overlay) *Go {
	c := *g
	c.Overlay = g.Overlay.With(more)
	return &c
}
