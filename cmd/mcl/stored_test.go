package main

import (
	"testing"

	"github.com/mcl-lang/mcl/internal/scripttest"
)

func TestStoredFitsKeepTheirValues(t *testing.T) { scripttest.Run(t, "testdata/stored") }
