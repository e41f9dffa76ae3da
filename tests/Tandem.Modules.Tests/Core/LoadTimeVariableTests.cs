using Tandem.Script.Modules;

namespace Tandem.Modules.Tests.Core;

public sealed class LoadTimeVariableTests
{
    [Theory]
    [InlineData("#!substdef \"!X!$si!g\"\nloadmodule \"pv\"", "the variable `$si` needs the module pv")]
    [InlineData("loadmodule \"pv\"\n#!substdef \"!X!$nothing!g\"", "there is no variable `$nothing`")]
    public void A_substitution_knows_only_the_modules_above_it(string config, string cause)
    {
        var refusal = Assert.Throws<ConfigRefusedException>(() => MemoryServer.Start(config, ModuleCatalog.Parts()));

        Assert.Contains($"this substitution is not valid: {cause}", refusal.Message);
    }

    [Fact]
    public void Any_variable_at_load_has_a_value_or_is_refused()
    {
        ModulePart[] parts = [.. ModuleCatalog.Parts()];
        IEnumerable<IGrouping<string, string>> modules =
            from part in parts
            where part.Module != ModuleAttribute.Core
            from variable in part.Declare().OfType<VariableDeclaration>()
            where !variable.IsFactory
            group variable.Name by part.Module;

        Assert.All(modules, variables =>
        {
            string loads = string.Concat(new[] { variables.Key, "pv" }.Distinct().Select(name => $"loadmodule \"{name}\"\n"));
            string uses = string.Concat(
                variables.Select(name => $"#!subst \"/unused/${name}/\"\nmodparamx(\"pv\", \"varset\", \"a=s:${name}\")\n"));
            using var server = new MemoryServer(parts);

            Assert.True(Record.Exception(() => server.Load(loads + uses)) is null or ConfigRefusedException);
        });
    }
}
