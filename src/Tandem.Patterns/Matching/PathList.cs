namespace Tandem.Patterns.Matching;

/// <summary>The paths that stand at one position, in order of preference, at most one for each instruction.</summary>
internal sealed class PathList
{
    private long[] _visited = [];
    private int[] _instructions = [];
    private int[] _slots = [];
    private long _generation;
    private int _slotCount;

    public int Count { get; private set; }

    public void Prepare(int instructionCount, int slotCount)
    {
        if (_visited.Length < instructionCount)
        {
            _visited = new long[instructionCount];
            _instructions = new int[instructionCount];
        }

        if (_slots.Length < instructionCount * slotCount)
        {
            _slots = new int[instructionCount * slotCount];
        }

        _slotCount = slotCount;
        Clear();
    }

    public void Clear()
    {
        _generation++;
        Count = 0;
    }

    /// <summary>False if a preferred path has passed this instruction already.</summary>
    public bool TryVisit(int instruction)
    {
        bool isFirst = _visited[instruction] != _generation;
        _visited[instruction] = _generation;
        return isFirst;
    }

    public void Add(int instruction, ReadOnlySpan<int> slots)
    {
        slots.CopyTo(SlotsOf(Count));
        _instructions[Count++] = instruction;
    }

    public int InstructionOf(int path) => _instructions[path];

    public Span<int> SlotsOf(int path) => _slots.AsSpan(path * _slotCount, _slotCount);
}
