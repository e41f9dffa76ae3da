using System.Buffers;
using Tandem.Data;

namespace Tandem.Modules.MTree;

/// <summary>One reading of the rows of a definition.</summary>
internal sealed class TreeLoader(TreeDefinition definition, TreeSettings settings, LoadReport report)
{
    public const int MaxPrefixLength = 63;

    private readonly SearchValues<byte> _alphabet = SearchValues.Create(settings.Characters.Span);
    private readonly ColumnCache<(PrefixTrieBuilder Trie, ValueStore Values)> _trees = new(_ => (new(), new()));
    private readonly ArrayBufferWriter<byte> _value = new();

    public Dictionary<Text, Tree> Load(TableReader reader)
    {
        string[] columns =
            definition.Columns is [] ? [settings.PrefixColumn, settings.ValueColumn] : definition.Columns;
        var table = new SqlName(definition.Table);
        if (definition.Name is not { } name)
        {
            reader.Read(definition.Table, [.. columns, settings.NameColumn], AddToItsTree);
        }
        else
        {
            (PrefixTrieBuilder, ValueStore) tree = _trees.Get(name.Span);
            Statement all = $"select {SqlName.List(columns)} from {table}";
            Statement own = $"{all} where {new SqlName(settings.NameColumn)} = {name.ToString()}";
            reader.Read(definition.Table, definition.SharesTable ? own : all, row => Add(row, columns.Length, tree));
        }

        return _trees.Known.ToDictionary(
            each => each.Key,
            each => new Tree(each.Key, definition.HoldsNumbers, _alphabet, each.Value.Trie.Build(), each.Value.Values));
    }

    private void AddToItsTree(Row row)
    {
        if (row.Bytes(2).IsEmpty)
        {
            PassOver(row);
        }
        else
        {
            Add(row, 2, _trees.Get(row.Bytes(2)));
        }
    }

    private void Add(Row row, int columns, (PrefixTrieBuilder Trie, ValueStore Values) tree)
    {
        ReadOnlySpan<byte> value = ReadValue(row, columns);
        ReadOnlySpan<byte> prefix = row.Bytes(0);
        if (prefix.IsEmpty || value.IsEmpty)
        {
            PassOver(row);
            return;
        }

        if (prefix.Length > MaxPrefixLength || prefix.ContainsAnyExcept(_alphabet))
        {
            throw new RowException(
                $"a prefix may have {MaxPrefixLength} characters of char_list (`{settings.Characters}`)");
        }

        ref int newest = ref tree.Trie.SlotOf(prefix);
        if (newest == ValueStore.None || (settings.AllowsDuplicates && !settings.IgnoresDuplicates))
        {
            newest = tree.Values.Add(value, older: newest);
        }
        else if (!settings.IgnoresDuplicates)
        {
            throw new RowException("its prefix is there twice; see mt_allow_duplicates and mt_ignore_duplicates");
        }
    }

    private ReadOnlySpan<byte> ReadValue(Row row, int columns)
    {
        _value.ResetWrittenCount();
        if (definition.HoldsNumbers)
        {
            int length = 0;
            row.Integer(1)?.TryFormat(_value.GetSpan(20), out length, provider: null);
            _value.Advance(length);
            return _value.WrittenSpan;
        }

        for (int column = 1; column < columns; column++)
        {
            _value.Write(column > 1 ? ","u8 : []);
            _value.Write(columns > 2 && row.IsNull(column) ? "*"u8 : row.Bytes(column));
        }

        return _value.WrittenSpan;
    }

    private void PassOver(Row row)
    {
        if (!report.IsFull)
        {
            report.Warn($"table {definition.Table}: {TableReader.Describe(row)} has an empty column, and is left out");
        }
    }
}
