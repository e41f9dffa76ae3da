using System.Text.RegularExpressions;

namespace Tandem.Modules.HttpClient;

/// <summary>Reads the file of <c>config_file</c>: a <c>[name]</c> for each connection, and its settings below.</summary>
internal static partial class ConnectionFile
{
    public const int MaxLength = 1024 * 1024;

    /// <param name="locate">Gives the path of a file that a setting names.</param>
    /// <exception cref="ConfigException">It cannot be read, or a line is wrong.</exception>
    public static List<HttpConnection> Read(string path, HttpSettings usual, Func<string, string> locate)
    {
        List<HttpConnection> connections = [];
        foreach ((int index, string line) in ReadLines(path).Index())
        {
            try
            {
                ReadLine(line.Trim(), connections, usual, locate);
            }
            catch (ConfigException error)
            {
                throw new ConfigException($"{path}:{index + 1}: {error.Message}", error.Help);
            }
        }

        return connections.Find(connection => connection.Url is "") is { } incomplete
            ? throw new ConfigException($"{path}: connection {incomplete.Name} has no url")
            : connections;
    }

    private static string[] ReadLines(string path)
    {
        try
        {
            return new FileInfo(path).Length <= MaxLength
                ? File.ReadAllLines(path)
                : throw new ConfigException($"{path} is longer than {MaxLength} bytes");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new ConfigException($"cannot read the HTTP connections in {path}: {error.Message}");
        }
    }

    private static void ReadLine(
        string line, List<HttpConnection> connections, HttpSettings usual, Func<string, string> locate)
    {
        if (line is "" or ['#', ..])
        {
            return;
        }

        if (Heading().Match(line) is { Success: true } heading)
        {
            connections.Add(new HttpConnection(heading.Groups["name"].Value, "", usual));
            return;
        }

        if (Setting().Match(line) is not { Success: true } setting || connections is not [.., var current])
        {
            throw new ConfigException(
                "the line is neither a heading nor a setting under one", "write `[name]`, then `url = …`");
        }

        (string key, string value) = (setting.Groups["key"].Value.ToLowerInvariant(), setting.Groups["value"].Value);
        value = key is "client_cert" or "client_key" && value is not "" ? locate(value) : value;
        HttpConnection With(HttpSettings? settings) =>
            current with { Settings = settings ?? throw new ConfigException($"there is no setting `{key}`") };

        connections[^1] = key == "url" ? current with { Url = value } : With(current.Settings.With(key, value));
    }

    [GeneratedRegex(@"^\[\s*(?<name>[^\s\]]+)\s*\]\s*(#.*)?$")]
    private static partial Regex Heading();

    [GeneratedRegex(
        """^(?<key>\w+)\s*=\s*(?:"(?<value>[^"]*)"|(?<value>[^"#]*?))\s*(#.*)?$""", RegexOptions.NonBacktracking)]
    private static partial Regex Setting();
}
