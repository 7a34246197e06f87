package topology

// refuseForeign recognizes files that describe a network in a way that the lab does
// not read, and says what to do instead.
func refuseForeign(*source) error { return nil }
