using Tandem.Cli.Flags;
using Tandem.PlugIns;
using Tandem.Proxy;
using Tandem.Script.Preprocessing;
using Tandem.Script.Syntax;

namespace Tandem.Cli;

/// <summary>Reads a config and its includes, with paths taken from where the command was typed.</summary>
internal sealed class ConfigFiles(Terminal terminal)
{
    /// <summary>The path that stands for standard input.</summary>
    public const string StandardInput = "-";

    public string StartDirectory { get; } = Environment.CurrentDirectory;

    /// <summary>What was read from standard input, which can be read only once.</summary>
    public byte[]? Piped { get; private set; }

    /// <summary>Null if there is no such file.</summary>
    public byte[]? Read(string path)
    {
        if (path is StandardInput or "/dev/stdin")
        {
            return Piped ??= ReadBounded(terminal.Input);
        }

        string full = Locate(path);
        if (Directory.Exists(full))
        {
            throw new IOException("it is a directory");
        }

        try
        {
            using FileStream file = File.OpenRead(full);
            return ReadBounded(file);
        }
        catch (IOException error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
    }

    public string Locate(string path) => path == StandardInput ? path : Path.GetFullPath(path, StartDirectory);

    public ServerOptions ServerOptions(ServerFlags flags) => flags.Server with
    {
        RuntimeDirectory = flags.Server.RuntimeDirectory is { } given ? Path.GetFullPath(given, StartDirectory) : null,
        GetEnvironment = Environment.GetEnvironmentVariable,
        OpenPlugIn = new PlugInLoader(StartDirectory, flags.PlugInFolders).Open,
    };

    public ReadOptions ReadOptions(ServerFlags flags) => new()
    {
        ReadFile = Read,
        GetEnvironment = Environment.GetEnvironmentVariable,
        Defines = flags.Defines,
        Subst = flags.Subst,
        SubstDef = flags.SubstDef,
        SubstDefs = flags.SubstDefs,
        Before = flags.Before,
        After = flags.After,
    };

    // Stops just past the limit, which the preprocessor then reports.
    private static byte[] ReadBounded(Stream source)
    {
        using var content = new MemoryStream();
        byte[] block = new byte[64 * 1024];
        while (content.Length <= ConfigLimits.FileBytes && source.Read(block) is > 0 and int count)
        {
            content.Write(block, 0, count);
        }

        return content.ToArray();
    }
}
