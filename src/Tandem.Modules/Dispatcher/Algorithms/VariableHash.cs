namespace Tandem.Modules.Dispatcher;

/// <summary>7: by the text of <c>hash_pvar</c>.</summary>
internal sealed class VariableHash(SelectionSettings settings) : Hashing
{
    public override int Choose(Run run, DestinationSet set)
    {
        Text key = settings.HashKey?.EvaluateText(run).Trim() ?? default;
        return key.IsEmpty
            ? Refuse(run, "algorithm 7 has nothing to hash: hash_pvar is not set, or gives empty text")
            : set.UsableFrom(HashOf(key.Span));
    }
}
