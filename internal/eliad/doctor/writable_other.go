//go:build !unix

package doctor

// checkWritable finds nothing, since on this system only an attempt to write would tell.
func checkWritable(string) error { return nil }
