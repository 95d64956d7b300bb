//go:build !unix

package main

import "context"

func whileRead(ctx context.Context) context.Context { return ctx }
