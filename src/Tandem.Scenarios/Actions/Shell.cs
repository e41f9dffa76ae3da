using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;

namespace Tandem.Scenarios.Actions;

/// <summary>Starts commands in order, on a thread of its own. They run side by side, and may outlive the run.</summary>
internal sealed class Shell(string folder, Action<string> complain) : IDisposable
{
    public const int MaxWaiting = 10_000;

    /// <summary>The next waits until one of these has ended.</summary>
    public const int MaxRunning = 4096;

    private readonly BlockingCollection<ShellCommand> _waiting = new(MaxWaiting);
    private readonly List<Process> _running = [];
    private readonly Lock _lock = new();
    private Task? _starter;

    /// <returns>False if too many are waiting.</returns>
    public bool TryStart(ShellCommand command)
    {
        lock (_lock)
        {
            _starter ??= Task.Factory.StartNew(
                StartEach, default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }

        return _waiting.TryAdd(command);
    }

    /// <summary>Waits until all have started, and not until they end.</summary>
    public void Dispose()
    {
        _waiting.CompleteAdding();
        _starter?.Wait();
        _waiting.Dispose();
        _running.ForEach(process => process.Dispose());
    }

    public static ProcessStartInfo StartInfoOf(ShellCommand command, string folder)
    {
        // Windows has it on the path with Git; cmd.exe could not keep a message's text apart from its syntax.
        string shell = OperatingSystem.IsWindows() ? "sh" : "/bin/sh";
        var info = new ProcessStartInfo(shell, ["-c", command.Line]) { WorkingDirectory = folder };
        foreach ((string name, string value) in command.Environment)
        {
            info.Environment[name] = value;
        }

        return info;
    }

    private void StartEach()
    {
        foreach (ShellCommand command in _waiting.GetConsumingEnumerable())
        {
            MakeRoom();
            try
            {
                _running.Add(Process.Start(StartInfoOf(command, folder))!);
            }
            catch (Win32Exception error)
            {
                complain(
                    ByteText.Printable($"warning: the command '{command.Line}' cannot be started: {error.Message}"));
            }
        }
    }

    private void MakeRoom()
    {
        do
        {
            foreach (Process ended in _running.FindAll(process => process.HasExited))
            {
                _running.Remove(ended);
                ended.Dispose();
            }
        }
        while (_running.Count >= MaxRunning && !_running[0].WaitForExit(TimeSpan.FromMilliseconds(100)));
    }
}
