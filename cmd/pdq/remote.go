package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/gopdq/gopdq/pdq"
)

type remoteFlags struct{}

func (f *remoteFlags) add(*cobra.Command) {}

func (f *remoteFlags) connect(string, pdq.ClientOptions) (*pdq.Client, error) {
	return nil, errors.New("this pdq cannot query a URL")
}
