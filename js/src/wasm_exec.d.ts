// The build copies wasm_exec.js from Go. It defines the global class Go.
export {}
