package he

// Free frees the ciphertexts or plaintexts that are not nil.
func Free[V interface{ Free() }](values ...V) {
	for _, v := range values {
		if any(v) != nil {
			v.Free()
		}
	}
}
