using System.Buffers;

namespace Tandem.Data.TextFiles;

/// <summary>A table that was read from its file into a <see cref="MemoryDatabase"/>.</summary>
internal sealed class TextTable(string name, TableFile file, MemoryDatabase database)
{
    private TextSettings _settings = new();

    public TableFile File => file;

    public TextColumn[] Columns { get; private set; } = [];

    /// <summary>Whether it has changes that the file lacks.</summary>
    public bool IsModified { get; set; }

    /// <summary>Why the file, as it is now, could not be read.</summary>
    public string? Fault { get; set; }

    /// <exception cref="DatabaseException">The file is bad, and the table stays as it was.</exception>
    public void Load(TextSettings settings)
    {
        (TextColumn[] columns, List<Value[]> rows) = new TextFormat(settings).Parse(file.Path, file.Read());
        CountUp(columns, rows);
        database.Replace(name, columns, rows, settings);
        (Columns, _settings, IsModified, Fault) = (columns, settings, false, null);
    }

    /// <returns>Where the file was put aside, if someone else had changed it.</returns>
    /// <exception cref="DatabaseException">The file cannot be written.</exception>
    public string? Save()
    {
        var content = new ArrayBufferWriter<byte>();
        var format = new TextFormat(_settings);
        TextFormat.WriteColumns(Columns.Select(AsReadable), content);
        database.Run(
            $"select * from {new SqlName(name)} order by _rowid_", row => format.WriteRow(row, Columns, content));

        bool isContested = (file.HasChanged || Fault is not null) && System.IO.File.Exists(file.Path);
        string? aside = isContested ? file.Path + ".replaced" : null;
        file.Replace(content.WrittenSpan, aside);
        (IsModified, Fault) = (false, null);
        return aside;
    }

    /// <summary>Empty text is written as NULL is, so its column must be declared <c>null</c> to be read again.</summary>
    private TextColumn AsReadable(TextColumn column)
    {
        bool hasEmpty = false;
        if (column is { Type: TextType.String, IsNullable: false } && !_settings.HasEmptyStrings)
        {
            database.Run(
                $"select 1 from {new SqlName(name)} where {new SqlName(column.Name)} = '' limit 1",
                _ => hasEmpty = true);
        }

        return hasEmpty ? column with { IsNullable = true } : column;
    }

    /// <summary>As in Kamailio, empty <c>auto</c> fields are numbered from 1, whatever the others hold.</summary>
    private static void CountUp(TextColumn[] columns, List<Value[]> rows)
    {
        foreach ((int index, _) in columns.Index().Where(column => column.Item.IsAuto))
        {
            long number = 0;
            foreach (Value[] row in rows.Where(row => row[index].IsNull))
            {
                row[index] = ++number;
            }
        }
    }
}
