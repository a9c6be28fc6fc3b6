package informers

import (
	"context"
	"fmt"

	toolscache "k8s.io/client-go/tools/cache"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"
)

// View reads one kind straight from its informer. A client would copy every
// object, tens of megabytes for a list of all pods, so these are the cache's
// own objects: never change them.
type View[T client.Object] struct {
	informer toolscache.SharedIndexInformer
}

// Object is a pointer to an API object, which can be compared with nil.
type Object interface {
	client.Object
	comparable
}

// IsResync reports whether an informer has only repeated an object.
func IsResync[T Object](before, after T) bool {
	var none T
	return before != none && after != none && before.GetResourceVersion() == after.GetResourceVersion()
}

// index files an object under any number of keys.
type index[T client.Object] struct {
	name string
	keys func(T) []string
}

// indexBy files an object under one key, or under none for "".
func indexBy[T client.Object](name string, key func(T) string) index[T] {
	return index[T]{name, func(object T) []string {
		if k := key(object); k != "" {
			return []string{k}
		}
		return nil
	}}
}

func (v *View[T]) open(ctx context.Context, from cache.Cache, kind T, indexes ...index[T]) error {
	informer, err := from.GetInformer(ctx, kind, cache.BlockUntilSynced(false))
	if err != nil {
		return fmt.Errorf("watching %T: %w", kind, err)
	}
	shared, ok := informer.(toolscache.SharedIndexInformer)
	if !ok {
		return fmt.Errorf("watching %T: the cache hides its informer's store", kind)
	}
	v.informer = shared
	indexers := toolscache.Indexers{}
	for _, index := range indexes {
		indexers[index.name] = func(item any) ([]string, error) { return index.keys(item.(T)), nil }
	}
	return shared.AddIndexers(indexers)
}

// Get returns the named object, or nil. Cluster-scoped kinds have no namespace.
func (v View[T]) Get(namespace, name string) T {
	// An in-memory store returns no errors.
	item, _, _ := v.informer.GetStore().GetByKey(key(namespace, name))
	object, _ := item.(T)
	return object
}

// List returns all objects, in no order.
func (v View[T]) List() []T {
	if v.informer == nil {
		return nil // The cluster does not serve the kind.
	}
	return typed[T](v.informer.GetStore().List())
}

func (v View[T]) indexed(name, key string) []T {
	// This fails only for an index that open was not given.
	items, _ := v.informer.GetIndexer().ByIndex(name, key)
	return typed[T](items)
}

// OnChange calls handle with each change, in the order of the watch. An added
// object has no before, and a deleted one no after. Objects that exist
// already are not reported.
func (v View[T]) OnChange(handle func(before, after T)) error {
	if v.informer == nil {
		return nil
	}
	var none T
	_, err := v.informer.AddEventHandler(toolscache.ResourceEventHandlerDetailedFuncs{
		AddFunc: func(item any, existed bool) {
			if !existed {
				handle(none, item.(T))
			}
		},
		UpdateFunc: func(before, after any) { handle(before.(T), after.(T)) },
		DeleteFunc: func(item any) {
			if missed, ok := item.(toolscache.DeletedFinalStateUnknown); ok {
				item = missed.Obj
			}
			if object, ok := item.(T); ok {
				handle(object, none)
			}
		},
	})
	return err
}

func typed[T client.Object](items []any) []T {
	objects := make([]T, len(items))
	for i, item := range items {
		objects[i] = item.(T)
	}
	return objects
}

func key(namespace, name string) string {
	return toolscache.NewObjectName(namespace, name).String()
}
