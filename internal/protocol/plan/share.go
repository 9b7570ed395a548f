package plan

// Share returns Seconds and Bytes for a shard that has that many of the blocks.
func (p *Plan) Share(blocks int) (seconds float64, bytes int64) {
	share := *p
	share.Schema, share.Comp = new(*p.Schema), new(*p.Comp)
	share.Schema.Rows = min(p.Schema.Rows, blocks*p.Big.N())
	share.Comp.Rows = share.Schema.Rows
	share.estimate()
	return share.Seconds, share.Bytes
}
