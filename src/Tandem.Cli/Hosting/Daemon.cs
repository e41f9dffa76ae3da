using System.Diagnostics;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Tandem.Cli.Hosting;

/// <summary>
/// A server that has left its terminal. .NET cannot fork, so the command starts itself again and waits until that
/// copy listens or fails; either way its exit code tells the truth.
/// </summary>
internal sealed class Daemon
{
    private const string Marker = "TANDEM_IS_DAEMON";
    private const string ReadyLine = "\u0006ready";

    private readonly Terminal _terminal;

    private Daemon(Terminal terminal) => _terminal = terminal;

    /// <summary>Null unless <see cref="Launch"/> started this process, which then gets a session of its own.</summary>
    public static Daemon? OfThisProcess(Terminal terminal)
    {
        if (Environment.GetEnvironmentVariable(Marker) is null)
        {
            return null;
        }

        Environment.SetEnvironmentVariable(Marker, null);
        _ = Posix.StartSession();
        return new Daemon(terminal);
    }

    /// <param name="keepsError">Whether the daemon logs to this process's standard error.</param>
    /// <param name="piped">What the daemon finds on its standard input.</param>
    /// <returns>The exit code for the process that was typed, which is 0 if the daemon runs; and the daemon's id.</returns>
    public static (int ExitCode, int ProcessId) Launch(
        string[] arguments, string directory, ReadOnlySpan<byte> piped, Terminal terminal, bool keepsError)
    {
        if (OperatingSystem.IsWindows())
        {
            throw new CommandException("Windows has no daemons", "add -DD to stay in the foreground");
        }

        // The runtime copies the streams that it is given, so a daemon that inherited one could never close it.
        ProcessStartInfo copy = Copy(arguments, directory);
        copy.RedirectStandardError = !keepsError;
        using Process daemon = Process.Start(copy)!;
        Task<string> complaints = keepsError ? Task.FromResult("") : daemon.StandardError.ReadToEndAsync();
        using (Stream input = daemon.StandardInput.BaseStream)
        {
            input.Write(piped);
        }

        while (daemon.StandardOutput.ReadLine() is { } line)
        {
            if (line == ReadyLine)
            {
                return (0, daemon.Id);
            }

            terminal.Say(line);
        }

        daemon.WaitForExit();
        terminal.Error.Write(Encoding.UTF8.GetBytes(complaints.Result));
        return (daemon.ExitCode == 0 ? TandemCommand.Failure : daemon.ExitCode, daemon.Id);
    }

    /// <summary>Lets go of the terminal, and tells the waiting process that the server listens.</summary>
    public void Detach(bool keepsError)
    {
        using SafeFileHandle nothing =
            File.OpenHandle("/dev/null", FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite);
        _ = Posix.Duplicate(nothing, 0);
        if (!keepsError)
        {
            _ = Posix.Duplicate(nothing, 2);
        }

        _terminal.Say(ReadyLine);
        _ = Posix.Duplicate(nothing, 1);
    }

    private static ProcessStartInfo Copy(string[] arguments, string directory)
    {
        string program = Environment.ProcessPath!;
        bool isHosted = Path.GetFileNameWithoutExtension(program) == "dotnet";
        return new ProcessStartInfo(program, isHosted ? [typeof(Daemon).Assembly.Location, .. arguments] : arguments)
        {
            WorkingDirectory = directory,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            Environment = { [Marker] = "1" },
        };
    }
}
