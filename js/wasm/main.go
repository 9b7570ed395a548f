//go:build js && wasm

// Wasm is package client for the worker of the npm package. Calls and replies cross
// as JSON, in the forms of js/src/messages.ts. Host in js/src/engine.ts lends it
// what a page or Node has.
package main

import (
	"context"
	"encoding/json"
	"sync"
	"syscall/js"
)

var host = js.Global().Get("gopdqHost")

// callID is the context's key for the number of the call that a request serves.
type callID struct{}

func main() {
	var w worker
	var running sync.Map // each call's cancel, by its number
	start := js.FuncOf(func(_ js.Value, args []js.Value) any {
		id, text := args[0].Int(), args[1].String()
		ctx, cancel := context.WithCancel(context.WithValue(context.Background(), callID{}, id))
		running.Store(id, cancel)
		go func() { // a function that JavaScript calls must not block
			defer running.Delete(id)
			defer cancel()
			if result, err := w.serve(ctx, text); err != nil {
				reply(ctx, "error", failureOf(err))
			} else {
				reply(ctx, "result", result)
			}
		}()
		return nil
	})
	abort := js.FuncOf(func(_ js.Value, args []js.Value) any {
		if cancel, ok := running.Load(args[0].Int()); ok {
			cancel.(context.CancelFunc)()
		}
		return nil
	})
	host.Call("ready", start, abort)
	select {}
}

func reply(ctx context.Context, kind string, value any) {
	text, err := json.Marshal(value)
	if err != nil {
		reply(ctx, "error", failureOf(err))
		return
	}
	host.Call("reply", ctx.Value(callID{}), kind, string(text))
}

// await returns what a promise settles to.
func await(promise js.Value) (js.Value, error) {
	type outcome struct {
		value js.Value
		err   error
	}
	settled := make(chan outcome, 1)
	resolve := js.FuncOf(func(_ js.Value, args []js.Value) any {
		settled <- outcome{value: args[0]}
		return nil
	})
	defer resolve.Release()
	reject := js.FuncOf(func(_ js.Value, args []js.Value) any {
		settled <- outcome{err: hostError(host.Call("describe", args[0]).String())}
		return nil
	})
	defer reject.Release()
	promise.Call("then", resolve, reject)
	o := <-settled
	return o.value, o.err
}

// hostError is a failure of the network or of the browser's storage.
type hostError string

func (e hostError) Error() string { return string(e) }

func toJS(data []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(data))
	js.CopyBytesToJS(array, data)
	return array
}

func fromJS(array js.Value) []byte {
	data := make([]byte, array.Length())
	js.CopyBytesToGo(data, array)
	return data
}
