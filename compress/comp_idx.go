package compress

import "context"

// CompIdx compresses an index vector v to w = Cv, where C[j][i] = i^j. It needs
// the form IndexOnly, and DecompIdx undoes it.
func (c *Compressor[C]) CompIdx(ctx context.Context, v []C) ([]C, error) {
	return c.multiply(ctx, "CompIdx", IndexOnly, v)
}
