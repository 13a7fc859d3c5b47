//go:build !linux

package snn

import "github.com/mesosweep/mesosweep/solver/internal/kernel"

func preferHugePages[T kernel.Offset]([]T) {}
