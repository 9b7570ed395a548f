package he

import "sync"

var engines sync.Map // name -> Engine

// Register makes an engine known by its name. Engine packages call it from
// init, so that they need export nothing of this contract.
func Register(e Engine) { engines.Store(e.Name(), e) }

// Lookup returns the engine of that name, if this binary has it.
func Lookup(name string) (Engine, bool) {
	stored, _ := engines.Load(name)
	e, ok := stored.(Engine)
	return e, ok
}
