//go:build helib

package bridge

// #include "gopdq.h"
import "C"

func format(native bool) C.gopdq_format {
	if native {
		return C.GOPDQ_NATIVE
	}
	return C.GOPDQ_PACKED
}

// Save calls gopdq_save, and reads its buffer twice: for the size, then the bytes.
func (h *Handle) Save(native bool) ([]byte, error) {
	buffer, err := own(C.gopdq_save(h.id(), format(native)), h)
	if err != nil {
		return nil, err
	}
	defer buffer.Close()
	data := make([]byte, C.gopdq_buffer_read(buffer.id(), nil, 0).value)
	return data, check(C.gopdq_buffer_read(buffer.id(), octets(data), size(data)))
}

// LoadSecret calls gopdq_load_secret.
func (h *Handle) LoadSecret(data []byte, native bool) (*Handle, error) {
	return own(C.gopdq_load_secret(h.id(), format(native), octets(data), size(data)), h)
}

// LoadPublic calls gopdq_load_public.
func (h *Handle) LoadPublic(data []byte, native bool) (*Handle, error) {
	return own(C.gopdq_load_public(h.id(), format(native), octets(data), size(data)), h)
}

// LoadCiphertext calls gopdq_load_ciphertext.
func (h *Handle) LoadCiphertext(data []byte, native bool) (*Handle, error) {
	return own(C.gopdq_load_ciphertext(h.id(), format(native), octets(data), size(data)), h)
}

// LoadSwitch calls gopdq_load_switch.
func (h *Handle) LoadSwitch(to *Handle, data []byte) (*Handle, error) {
	return own(C.gopdq_load_switch(h.id(), to.id(), octets(data), size(data)), h, to)
}
