namespace Tandem.Scenarios.Injection;

internal enum LineOrder
{
    Sequential,
    Random,
    User,
}

/// <summary>The lines of an <c>-inf</c> file. Any worker may read and change them; the file on disk stays.</summary>
internal sealed class InjectionFile
{
    public const int MaxMegabytes = 512;

    /// <summary>What <c>insert</c> may grow a file to.</summary>
    public const int MaxLines = 10_000_000;

    private readonly Lock _lock = new();
    private readonly List<Line> _lines = [];
    private readonly PrintfLines? _printf;
    private Dictionary<string, int>? _index;
    private int _indexedField;
    private int _next;

    /// <param name="text">Raw, with LF for each line end.</param>
    public InjectionFile(string name, string text)
    {
        Name = name;
        string[] lines = text.Split('\n');
        int first = Math.Max(0, Array.FindIndex(lines, line => !IsBlankOrComment(line)));
        string heading = lines[first].ToUpperInvariant();
        Order = OrderIn(heading) ?? throw new ScenarioException(
            $"{name}:{first + 1}: the first line must say SEQUENTIAL, RANDOM or USER");
        _printf = PrintfLines.From(heading, $"{name}:{first + 1}");
        for (int number = first + 1; number < lines.Length; number++)
        {
            if (!IsBlankOrComment(lines[number]))
            {
                if (_printf is not null)
                {
                    PrintfLines.Check(lines[number], $"{name}:{number + 1}");
                }

                _lines.Add(new Line(ByteText.BytesOf(lines[number]), IsOutside: false));
            }
        }

        if (_lines.Count == 0)
        {
            throw new ScenarioException($"{name} has no line of values");
        }
    }

    public string Name { get; }

    public LineOrder Order { get; }

    public int Count => _printf?.Count ?? _lines.Count;

    public bool IsIndexed => _index is not null;

    /// <summary>The line for a new call.</summary>
    /// <param name="user">From 1.</param>
    public int Take(Random random, int user) => Order switch
    {
        LineOrder.Sequential => TakeNext(),
        LineOrder.Random => random.Next(Count),
        _ => user - 1,
    };

    /// <summary>Empty if there is no such line or field.</summary>
    /// <param name="isOutside">Whether the line was made of text from a message.</param>
    public ReadOnlySpan<byte> Field(int line, int field, out bool isOutside)
    {
        Line found;
        lock (_lock)
        {
            found = line >= 0 && line < Count ? _lines[line % _lines.Count] : new Line([], IsOutside: false);
        }

        isOutside = found.IsOutside;
        ReadOnlySpan<byte> text = found.Text;
        foreach (Range range in text.Split((byte)';'))
        {
            if (field-- == 0)
            {
                return _printf is null ? text[range] : _printf.Format(text[range], line);
            }
        }

        return default;
    }

    /// <summary>Whether any line has that field, which counts from 0.</summary>
    public bool Has(int field)
    {
        lock (_lock)
        {
            return _lines.Exists(line => line.Text.AsSpan().Count((byte)';') >= field);
        }
    }

    public void IndexBy(int field)
    {
        if (Count > MaxLines)
        {
            throw new ScenarioException($"{Name} has over {MaxLines} lines, too many to index");
        }

        _indexedField = field;
        _index = [];
        for (int line = 0; line < Count; line++)
        {
            _index[KeyOf(line)] = line;
        }
    }

    /// <summary>The last line with that key, or -1.</summary>
    public int Find(ReadOnlySpan<byte> key)
    {
        lock (_lock)
        {
            return _index!.GetValueOrDefault(ByteText.Raw(key), -1);
        }
    }

    public void Insert(byte[] text, bool isOutside)
    {
        lock (_lock)
        {
            CheckChangeable();
            if (Count >= MaxLines)
            {
                throw new ScenarioException($"{Name} has reached its limit of {MaxLines} lines");
            }

            _lines.Add(new Line(text, isOutside));
            _index?[KeyOf(Count - 1)] = Count - 1;
        }
    }

    /// <returns>False if there is no such line.</returns>
    public bool TryReplace(int line, byte[] text, bool isOutside)
    {
        lock (_lock)
        {
            CheckChangeable();
            if (line < 0 || line >= Count)
            {
                return false;
            }

            if (_index?.GetValueOrDefault(KeyOf(line), -1) == line)
            {
                _index.Remove(KeyOf(line));
            }

            _lines[line] = new Line(text, isOutside);
            _index?[KeyOf(line)] = line;
            return true;
        }
    }

    private static bool IsBlankOrComment(string line) => line.AsSpan().Trim(" \t") is [] || line[0] == '#';

    private static LineOrder? OrderIn(string heading) =>
        Enum.GetValues<LineOrder>()
            .Cast<LineOrder?>()
            .FirstOrDefault(order => heading.Contains($"{order}", StringComparison.OrdinalIgnoreCase));

    private int TakeNext()
    {
        lock (_lock)
        {
            int line = _next;
            _next = (line + 1) % Count;
            return line;
        }
    }

    private string KeyOf(int line) => ByteText.Raw(Field(line, _indexedField, out _));

    private void CheckChangeable()
    {
        if (_printf is not null)
        {
            throw new ScenarioException($"{Name} is a PRINTF file, whose lines cannot be changed");
        }
    }

    private readonly record struct Line(byte[] Text, bool IsOutside);
}
