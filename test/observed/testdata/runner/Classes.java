package runner;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.Handle;
import org.springframework.asm.Label;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.Opcodes;

/** An application's class files, with what their bytecode tells about how to call it. */
final class Classes {
    /** The owner is a binary name, such as shop.Carts$Line. */
    record MethodId(String owner, String name, String descriptor) {}

    private static final Set<String> COMPARISONS = Set.of("equals", "equalsIgnoreCase", "startsWith", "endsWith");

    final Map<String, byte[]> files;
    /** The strings that the code compares others with. As arguments, they open branches. */
    final Set<String> comparedStrings = new TreeSet<>();
    /** The class to which the code casts each attribute of a session or a request. */
    final Map<String, String> attributeTypes = new HashMap<>();
    private final Map<MethodId, Integer> firstLines = new HashMap<>();
    /** The name and descriptor of each method that is called or referred to. */
    private final Set<String> called = new HashSet<>();

    Classes(Map<String, byte[]> files) {
        this.files = files;
        files.forEach((owner, bytes) -> new ClassReader(bytes).accept(new ClassVisitor(Opcodes.ASM9) {
            @Override
            public MethodVisitor visitMethod(int access, String name, String descriptor, String signature, String[] exceptions) {
                return new Scanner((access & Opcodes.ACC_SYNTHETIC) != 0 ? null : new MethodId(owner, name, descriptor));
            }
        }, ClassReader.SKIP_FRAMES));
    }

    /** Returns the method that is declared at the transaction's line. The line tells overloads apart. */
    Optional<MethodId> find(Messages.Transaction transaction) {
        String qualified = transaction.signature().split("\\(")[0];
        List<MethodId> found = new ArrayList<>();
        firstLines.forEach((method, line) -> {
            String name = method.owner().replace('$', '.') + "." + method.name();
            if (name.equals(qualified.replace('$', '.')) && line >= transaction.line()) {
                found.add(method);
            }
        });
        return found.stream().min(Comparator.<MethodId, Integer>comparing(firstLines::get).thenComparing(MethodId::descriptor));
    }

    /** Reports whether the code may call the method. It ignores the receiver's class, so it errs toward yes. */
    boolean isCalled(MethodId method) {
        return called.contains(method.name() + method.descriptor());
    }

    private final class Scanner extends MethodVisitor {
        /** It is null for a method that the compiler made. */
        private final MethodId method;
        private String lastString;
        private String lastAttribute;

        Scanner(MethodId method) {
            super(Opcodes.ASM9);
            this.method = method;
        }

        @Override
        public void visitLineNumber(int line, Label start) {
            if (method != null) {
                firstLines.merge(method, line, Math::min);
            }
        }

        @Override
        public void visitLdcInsn(Object constant) {
            if (constant instanceof String text) {
                lastString = text;
            }
        }

        @Override
        public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
            called.add(name + descriptor);
            if (lastString != null && COMPARISONS.contains(name)) {
                comparedStrings.add(lastString);
            }
            lastAttribute = name.equals("getAttribute") ? lastString : null;
            lastString = null;
        }

        @Override
        public void visitTypeInsn(int opcode, String type) {
            if (opcode == Opcodes.CHECKCAST && lastAttribute != null) {
                attributeTypes.putIfAbsent(lastAttribute, type.replace('/', '.'));
            }
        }

        @Override
        public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
            for (Object argument : arguments) {
                if (argument instanceof Handle target) {
                    called.add(target.getName() + target.getDesc());
                }
            }
        }
    }
}
