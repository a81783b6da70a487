// Command mcl runs probabilistic models. `mcl help` says how.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/chzyer/readline"
)

func main() {
	delayCollection()
	// A write to a closed pipe then returns an error, and --output is still written.
	signal.Ignore(syscall.SIGPIPE)
	a := &app{
		stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr,
		typed:   readline.IsTerminal(int(os.Stdin.Fd())),
		watched: readline.IsTerminal(int(os.Stdout.Fd())),
		screen:  newScreen(os.Stdout, os.Stderr),
	}
	a.interruptible = func() (context.Context, context.CancelFunc) {
		ctx, stop := untilInterrupt()
		return a.screen.status.watch(ctx), func() { stop(); a.screen.status.clear() }
	}
	os.Exit(a.main(os.Args[1:]))
}

// delayCollection holds off the garbage collector until the heap reaches 48 MB, which most runs never do.
func delayCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	// The first collection comes at 4 MB times this percentage, and it finds the sentinel unreachable.
	usual := debug.SetGCPercent(1200)
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}

// untilInterrupt returns a context that Ctrl-C cancels. A second Ctrl-C ends the process at once.
func untilInterrupt() (context.Context, context.CancelFunc) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	context.AfterFunc(ctx, stop)
	return ctx, stop
}
