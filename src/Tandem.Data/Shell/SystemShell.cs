using System.ComponentModel;
using System.Diagnostics;

namespace Tandem.Data.Shell;

/// <summary>Runs a command as <c>popen</c> does.</summary>
internal static class SystemShell
{
    /// <param name="cancel">Kills the command, with the processes that it has started.</param>
    public static async Task<ShellResult> RunAsync(ShellCommand command, CancellationToken cancel)
    {
        // A pipe that nobody reads would stop a command that is left running in the background.
        string script = command.Output == ShellOutput.Dropped ? $"exec >/dev/null; {command.Script}" : command.Script;
        var start = new ProcessStartInfo("/bin/sh", ["-c", "--", script])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = command.Output == ShellOutput.Read,
        };
        foreach ((string name, string value) in command.Environment)
        {
            start.Environment[name] = value;
        }

        try
        {
            using Process process = Process.Start(start)!;
            return await AwaitAsync(process, command, cancel);
        }
        catch (Exception error) when (error is Win32Exception or IOException or AggregateException)
        {
            return ShellResult.Failed($"cannot run /bin/sh: {error.Message}");
        }
    }

    private static async Task<ShellResult> AwaitAsync(Process process, ShellCommand command, CancellationToken cancel)
    {
        using Stream? pipe = command.Output == ShellOutput.Read ? process.StandardOutput.BaseStream : null;
        try
        {
            await FeedAsync(process.StandardInput.BaseStream, command.Input, cancel);
            byte[] output = pipe is null ? [] : await ReadAsync(pipe, cancel);
            if (output.Length > ShellCommand.MaxOutput)
            {
                process.Kill(entireProcessTree: true);
                return ShellResult.Failed(
                    $"the command was killed, since it wrote more than {ShellCommand.MaxOutput} bytes");
            }

            await process.WaitForExitAsync(cancel);
            return new ShellResult(process.ExitCode, output);
        }
        catch (OperationCanceledException)
        {
            process.Kill(entireProcessTree: true);
            return ShellResult.Failed("the command was killed");
        }
    }

    private static async Task FeedAsync(Stream pipe, byte[] input, CancellationToken cancel)
    {
        try
        {
            using (pipe)
            {
                await pipe.WriteAsync(input, cancel);
            }
        }
        catch (IOException)
        {
            // A command need not read its input.
        }
    }

    private static async Task<byte[]> ReadAsync(Stream pipe, CancellationToken cancel)
    {
        using var output = new MemoryStream();
        byte[] piece = new byte[4096];
        while (output.Length <= ShellCommand.MaxOutput && await pipe.ReadAsync(piece, cancel) is > 0 and int count)
        {
            output.Write(piece, 0, count);
        }

        return output.ToArray();
    }
}
