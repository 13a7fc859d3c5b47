package store

import (
	"context"

	"github.com/mesosweep/mesosweep/internal/predict"
	"github.com/mesosweep/mesosweep/solver/model"
)

const predictionsPrefix = "predictions/"

func predictionPrefix(net model.Network) string { return predictionsPrefix + predict.Folder(net) + "/" }

// LoadPrediction returns a part of a prediction, or nil if it is absent or damaged.
func (s *Store) LoadPrediction(ctx context.Context, key string) ([]byte, error) {
	return s.getIfIntact(ctx, predictionsPrefix+key)
}

// SavePrediction stores a part of a prediction.
func (s *Store) SavePrediction(ctx context.Context, key string, part []byte) error {
	return s.put(ctx, predictionsPrefix+key, part)
}
