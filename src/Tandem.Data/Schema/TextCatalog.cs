using System.Buffers;
using Tandem.Data.TextFiles;

namespace Tandem.Data.Schema;

/// <summary>A file declares no defaults, lengths or keys, so those of a standard table come from its layout.</summary>
internal sealed class TextCatalog(TextFolder folder, TextSettings settings)
    : Catalog(new TextConnection(folder, settings))
{
    public override bool HasDefaults => false;

    public static TextCatalog Open(string path, bool creates, char delimiter)
    {
        if (!Directory.Exists(path))
        {
            _ = creates
                ? Directory.CreateDirectory(path)
                : throw new DatabaseException($"there is no folder {path}; `tandem db init` creates it");
        }

        // A server may have `emptystring` set, and its files must be readable here.
        var settings = new TextSettings { Delimiter = (byte)delimiter, HasEmptyStrings = true };
        return new TextCatalog(new TextFolder(path, warn: _ => { }), settings);
    }

    public override List<string> Tables() =>
    [
        .. new DirectoryInfo(folder.Location).EnumerateFiles().Select(file => file.Name).Where(name => !name.Contains('.')),
    ];

    public override List<Column> ColumnsOf(string table) =>
    [
        .. folder.ColumnsOf(table, settings)
            .Select(column => Describe(column, StandardTables.ColumnOf(table, column.Name))),
    ];

    public override List<string> RepeatedKey(string table, string error) => SqliteCatalog.KeyIn(error);

    public override void Create(TableLayout table)
    {
        var content = new ArrayBufferWriter<byte>();
        TextFormat.WriteColumns(table.Columns.Select(Declare), content);
        new TableFile(Path.Join(folder.Location, table.Name)).Replace(content.WrittenSpan);
    }

    public override void Begin()
    {
    }

    public override void Commit() => folder.Save();

    public override void BeforeImport(string table)
    {
        IEnumerable<string[]> keys =
        [
            .. folder.ColumnsOf(table, settings).Where(column => column.IsAuto).Select(column => new[] { column.Name }),
            .. StandardTables.Find(table)?.Indexes.Where(index => index.IsUnique).Select(index => index.Columns) ?? [],
        ];
        foreach (string[] key in keys)
        {
            try
            {
                folder.AddKey(table, key);
            }
            catch (DatabaseException)
            {
                // The file lacks these columns or repeats them already, so its owner does not hold them for a key.
            }
        }
    }

    public override string? TryInsert(Insertion insertion)
    {
        try
        {
            Connection.Execute($"insert into {insertion.Target} values {insertion.SpellRows()}");
            return null;
        }
        catch (DatabaseException error)
        {
            return error.Message;
        }
    }

    public override void Dispose()
    {
        base.Dispose();
        folder.Dispose();
    }

    // An empty field is NULL, so what may be empty must be `null`. So must a time, which no insert gives.
    private static TextColumn Declare(ColumnLayout column) => new(
        column.Name,
        column.Type switch
        {
            ColumnType.Varchar or ColumnType.LongText => TextType.String,
            ColumnType.Real => TextType.Double,
            _ => TextType.Integer,
        },
        IsNullable: column.IsNullable || column.MayBeEmpty || column.Default is "''" || column.Type == ColumnType.Time,
        IsAuto: column.Type == ColumnType.Id);

    private static Column Describe(TextColumn column, ColumnLayout? layout)
    {
        ColumnKind kind = column.Type switch
        {
            TextType.Integer => ColumnKind.Integer,
            TextType.Double => ColumnKind.Decimal,
            _ => ColumnKind.Text,
        };
        string? fallback = layout switch
        {
            { Type: ColumnType.Time } => column.IsNullable ? "null" : "0",
            { Default: not (null or "''") } => layout.Default,
            _ => column.IsNullable || column.IsAuto ? "null" : null,
        };
        return new Column(column.Name, kind, fallback is null ? null : Statement.Verbatim(fallback))
        {
            MaxLength = layout is { Type: ColumnType.Varchar } ? layout.Length : int.MaxValue,
        };
    }
}
