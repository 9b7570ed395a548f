//go:build helib

// The shim is one translation unit, since HElib's headers take longer to
// compile than any of its parts.

#include "ring_client.hpp"
#include "ring_product.hpp"
#include "ring_server.hpp"
#include "silence.hpp"
