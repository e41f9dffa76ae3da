using Tandem.Data;
using Tandem.Data.TextFiles;

namespace Tandem.Modules.DbText;

[Module("db_text", About = "Serves `text:///FOLDER`, whose files are tables. Changes are saved when the server stops.")]
[NoEffect("file_buffer_size")]
internal sealed class TextModule : Module
{
    private readonly Server _server;
    private readonly Databases _databases;

    public TextModule(Server server, Databases databases)
    {
        _server = server;
        _databases = databases;
        databases.AddDriver(
            "text", url => new TextDriver(url, Settings, path => Folders.Find(path)) { Limit = databases.Limit });
    }

    /// <summary>0 reads a table once, at its first use. 1 reads it again whenever its file has changed.</summary>
    [Parameter("db_mode")]
    public int Mode { get; set; }

    /// <summary>The character between fields.</summary>
    [Parameter("db_delim")]
    public string Delimiter { get; set; } = ":";

    /// <summary>The URL on which <c>db_text.query</c> works.</summary>
    [Parameter("default_connection")]
    public string? DefaultUrl { get; set; }

    /// <summary>Whether an empty field of a string column is empty text, and not NULL.</summary>
    [Parameter("emptystring")]
    public bool HasEmptyStrings { get; set; }

    /// <summary>A query that gives more rows fails.</summary>
    [Parameter("max_result_rows", Min = 1)]
    public int MaxRows { get; set; } = 100_000;

    public Database? DefaultDatabase { get; private set; }

    public OpenFolders Folders => _server.State("db_text", () => new OpenFolders(_server));

    private TextSettings Settings => new()
    {
        Delimiter = (byte)(Delimiter is [var mark] ? mark : ':'),
        HasEmptyStrings = HasEmptyStrings,
        FollowsFiles = Mode != 0,
        MaxRows = MaxRows,
        InsertsOnTop = true,
    };

    public override void Validate()
    {
        if (Delimiter.Length == 1 && !TextSettings.CanDelimit(Delimiter))
        {
            throw new ConfigException(
                $"db_delim `{Delimiter}` could not be told from a value", "use a mark such as `|`");
        }

        DefaultDatabase = DefaultUrl is null or "" ? null : _databases.Find(DefaultUrl);
    }

    public override void Start()
    {
        if (Delimiter.Length != 1)
        {
            _server.Log.Write(
                LogLevel.Warning, "db_text", $"db_delim `{Delimiter}` is not one character, so `:` is used");
        }
    }
}
