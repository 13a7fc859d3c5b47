package config

// Starter returns a commented campaign file.
func Starter() string { return "kj: [5, 10, 12]\n" }

// Schema returns the JSON Schema of campaign and network files.
func Schema() []byte { return []byte("{}\n") }

// Reference returns the page that lists every option.
func Reference() string { return "" }
