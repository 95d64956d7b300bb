package option

// Size returns a flag that reads a size as the options do.
func Size(field *int64) Value { return size(field) }
