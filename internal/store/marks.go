package store

import (
	"context"
	"errors"
	"fmt"
)

// Marks are small objects in a revision's folder that say what is in progress. They hold no result,
// and go when the campaign is removed.

// Mark is one such object.
type Mark struct {
	Name string // unique within its set
	Text string // for messages
}

// Marks is a set of marks.
type Marks struct {
	store  *Store
	prefix string
}

// Servers holds a mark for each Temporal server that runs the revision at path. It lets a command
// that asks another server see that the campaign is in use.
func (s *Store) Servers(path string) Marks { return Marks{s, RevisionPath(path) + "/servers/"} }

// Attempts holds a mark for each attempt at a task that has begun and not ended. One that stays
// shows that its worker died. Any value that JSON can hold may name the task.
func (s *Store) Attempts(path string, task any) Marks {
	return Marks{s, fmt.Sprintf("%s/attempts/%s/", RevisionPath(path), digest("task", task)[:16])}
}

// ClearMarks deletes the marks of a revision that has come to its end.
func (s *Store) ClearMarks(ctx context.Context, path string) error {
	attempts := Marks{s, RevisionPath(path) + "/attempts/"}
	return errors.Join(s.Servers(path).Clear(ctx), attempts.Clear(ctx))
}

// Add stores a mark.
func (m Marks) Add(ctx context.Context, mark Mark) error {
	return putJSON(ctx, m.store, m.prefix+mark.Name, mark.Text)
}

// Remove deletes a mark, if it exists.
func (m Marks) Remove(ctx context.Context, name string) error {
	return m.store.blobs.Delete(ctx, m.prefix+name)
}

// Clear deletes all marks of the set.
func (m Marks) Clear(ctx context.Context) error {
	objects, err := m.store.blobs.List(ctx, m.prefix)
	if err != nil {
		return err
	}
	return m.store.delete(ctx, objects)
}

// List returns the intact marks in the order of their names.
func (m Marks) List(ctx context.Context) (marks []Mark, err error) {
	objects, err := m.store.blobs.List(ctx, m.prefix)
	for _, object := range objects {
		switch text, err := getJSON[string](ctx, m.store, object.Key); {
		case err == nil:
			marks = append(marks, Mark{Name: object.Key[len(m.prefix):], Text: text})
		case !IsLost(err):
			return nil, err
		}
	}
	return marks, err
}
