// Command mcl runs probabilistic models. `mcl help` says how.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/chzyer/readline"

	_ "github.com/mcl-lang/mcl/cmd/mcl/internal/prefault"
	"github.com/mcl-lang/mcl/internal/base/limits"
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
		// Listening takes two threads, which a short script would spend a tenth of its time on. The REPL has work to lose.
		delay := 100 * time.Millisecond
		if a.typed && a.watched {
			delay = 0
		}
		ctx, stop := untilInterrupt(delay)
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
	runtime.AddCleanup(new([64]byte), func(percent int) {
		debug.SetGCPercent(percent)
		// Garbage must not take the heap past what the system allows.
		debug.SetMemoryLimit(min(debug.SetMemoryLimit(-1), new(limits.Set).Of(limits.Memory)))
	}, usual)
}

// untilInterrupt returns a context that Ctrl-C cancels. A second Ctrl-C ends the process at once.
// It begins to listen after a delay, until when Ctrl-C also ends the process.
func untilInterrupt(delay time.Duration) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(context.Background())
	listen := func() {
		heard, stop := signal.NotifyContext(ctx, os.Interrupt)
		context.AfterFunc(heard, func() { stop(); cancel() })
	}
	if delay == 0 {
		listen()
	} else {
		time.AfterFunc(delay, listen)
	}
	return ctx, cancel
}
