//go:build !linux

package snn

import "github.com/mesosweep/mesosweep/solver/snn/internal/kernel"

func preferHugePages[T kernel.Offset]([]T) {}
